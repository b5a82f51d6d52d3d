import html
import re
import shutil
from pathlib import Path

import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from markdown_it import MarkdownIt

from gavebench.report.claims import evidence, verdict
from gavebench.report.conditions import coverage
from gavebench.report.document import Paragraph, Sheet
from gavebench.report.formats import latex, latex_table, markdown
from gavebench.report.formats.latex_text import escape
from gavebench.results.claims import findings_of
from gavebench.results.published import agrees
from gavebench.results.results import Results
from gavebench.store.folder import open_run
from helpers import FORMAT_1, ROOT, SLOW_PLUGIN, edit_records, read_csv, results, typeset

REFERENCE = ROOT / "results/reference"
NASTY = r"=a_b %&#\input{x} $1$ $\ <b>|../../up [x] ^~ é中"


@pytest.fixture
def stored(cli):
    return Path(shutil.copytree(FORMAT_1, "run"))


def test_the_tables_have_the_papers_layout(cli, stored):
    cli("report", stored)
    text = (stored / "tables/published-omega/table-3.tex").read_text()
    assert r"\caption{Numerical results for Example 1 with $\mu = 4$, at the published $\omega$}" in text
    assert "\\begin{tabular}{llr}\n\\toprule\nMethod & $n$ & $100^2$ \\\\" in text
    assert r"\label{tab:published-3}" in text
    assert re.search(
        r"MN & \$\\omega_\{\\exp\}\$ & 4.9 .*\n & IT & 11 .*\n & CPU & 0\.\d{4} .*\n & RES & 5.77e-08", text
    )
    assert read_csv(stored / "tables/table-3.csv")[4] == {"Method": "SSMN", "n": "omega_exp", "100^2": "19.5"}
    page = (stored / "report.html").read_text("utf-8")
    assert page.index("Reproduced") < page.index("5.77e-08") < page.index("<details><summary>At our own")
    assert not re.search(r'(src|href)="(?!data:|#)', page)
    typeset(stored / "tables.tex")


@pytest.mark.renders
def test_report_gives_the_same_files_each_time(cli, stored):
    def contents():
        cli("report", stored)
        return {path: path.read_bytes() for path in stored.rglob("*") if path.is_file()}

    assert contents() == contents()


@pytest.mark.parametrize(("slowest", "mark"), [(2, "True"), (1.2, "False")])
def test_widely_spread_samples_are_flagged(cli, stored, slowest, mark):
    times = iter([1, 1, 1, 1, 1, 1.1, 1, 1, slowest, 1, 1, 1])
    edit_records(stored, lambda record: record | {"cpu": next(times)} if "cpu" in record else record)
    output = cli("report", stored)[1]
    assert "The tables show median times, whose error is not known." in output
    assert "The paired estimates of their ratios are good to about" in output
    assert [row["noisy"] for row in results(stored)] == [mark] * 4


def test_the_reference_run_arrives_at_the_findings():
    found = Results(open_run(REFERENCE))
    assert [agrees(row) for row in found.published] == [True] * 60
    indefinite, definite, omega, limit = findings_of(found)
    assert verdict(indefinite).startswith("IT: holds;")
    assert verdict(definite).startswith("IT: holds;")
    assert "Table 2 has SSMN slower at 400², 500²" in evidence(indefinite)
    assert "35 of 60" in evidence(omega)
    assert "It reaches another solution in Tables 1, 2, 4, 5" in evidence(limit)
    assert re.search(r"holds in 0 of the \d+ SSMN cases checked\.", coverage(found.rows))
    assert sum(path.stat().st_size for path in REFERENCE.rglob("*")) < 5e6


def typeset_body(folder, body):
    """tables.tex inputs setup.tex, so it can hold any text."""
    (folder / "setup.tex").write_text(body, "ascii")
    (folder / "tables.tex").write_text(latex.collection([]), "ascii")
    typeset(folder / "tables.tex")


@pytest.mark.slow
@pytest.mark.renders
def test_text_stays_text(cli, tmp_path):
    Path("study.yaml").write_text(
        f"title: '{NASTY}'\ntables: {{example: 1, mu: 4, caption: '{NASTY}'}}\nsizes: 5\n"
        f"omega: {{start: 3, stop: 7, step: 1}}\nmethods: [{{name: mn, label: '{NASTY}'}}, {{name: gn, label: '[_x'}}]",
        "utf-8",
    )
    status, output = cli("run", "study.yaml", "--out", "a/b/run", "--label", NASTY)
    folder = tmp_path / "a/b/run"
    assert status == 0
    assert NASTY in output
    assert cli("compare", folder, folder, "--out", folder / "comparison")[0] == 0
    assert {path.name for path in tmp_path.rglob("*") if folder not in path.parents} == {"study.yaml", "a", "b", "run"}
    assert results(folder)[0]["method"] == read_csv(folder / "tables/table-1.csv")[0]["Method"] == "'" + NASTY
    assert read_csv(folder / "comparison/comparison.csv")[0]["a"].startswith("'=")
    page = (folder / "report.html").read_text("utf-8")
    assert "<b>" not in page
    assert NASTY in html.unescape(page)
    assert "Claim" not in page
    assert "paper" not in re.sub(r"base64,[^\"]*", "", page)
    typeset(folder / "tables.tex")
    typeset_body(folder / "comparison", r"\input{machines.tex}\input{cpu-table-1.tex}")


@given(st.text(r"ab1 _*`[]()<>&#|\$~!-+=.;", min_size=1).map(lambda text: " ".join(text.split())).filter(bool))
@example("1)")
@example("12. a")
def test_markdown_renders_as_the_same_text(text):
    source = markdown.document([Paragraph(text), Sheet("", ["h"], [[[text]]])])
    rendered = MarkdownIt().enable(["table", "strikethrough"]).render(source)
    assert [html.unescape(found) for found in re.findall(r"<(?:p|td)>([^<]*)</", rendered)] == [text, text]


def test_every_character_typesets(tmp_path):
    text = "".join(map(chr, [*range(1, 0x180), *range(0x300, 0x3FF), *range(0x2010, 0x2300), 0x1F600]))
    table = latex_table.table(Sheet("", ["h"], [[[c] for c in text]]))
    typeset_body(tmp_path, f"{escape(text, may_wrap=True)}\n\n{table}")


def test_terminal_files_and_verdict_show_the_same_cells(run):
    config = "tables: {example: 1, mu: 4}\nsizes: 8\nomega: [4, 5]\nmethods: [mn, slow]"
    Path("slow.py").write_text(SLOW_PLUGIN)
    run(config, "--plugin", "slow.py", "--sizes", 8, 10)
    Path("slow.py").write_text(SLOW_PLUGIN.replace("x - solve", "x - 0.9 * solve"))
    output, table = run(config, "--plugin", "slow.py")[1], Path("out/tables/table-1.md").read_text("utf-8")
    assert ("10²" in output) == ("10²" in table)
    assert ("not run" in output) == ("not run" in table) == ("10²" in table)
    assert f"of {len(results('out'))} cells converged" in output


def test_every_link_leads_somewhere(run, cli):
    run("tables: [{example: 1, mu: 4}, {example: 2, mu: 4, methods: [gn, picard]}]\nsizes: [5, 6]\nomega: [5, 20]")
    cli("compare", "out", "out", "--out", "out/comparison")
    for page in (Path("out/report.md"), Path("out/comparison/comparison.md")):
        links = re.findall(r"\]\(([^)]*)\)", page.read_text("utf-8"))
        assert links
        assert [link for link in links if not (page.parent / link).is_file()] == []
    page = Path("out/report.html").read_text("utf-8")
    assert set(re.findall(r'href="#([^"]*)"', page)) <= set(re.findall(r'id="([^"]*)"', page))


def test_control_characters_do_not_reach_the_terminal(run):
    output = run('tables: {example: 1, mu: 4, caption: "a\\e[2Jb\\ac\\x9b"}\nsizes: 4\nmethods: gn')[1]
    assert not re.search("[\x00-\x09\x0b-\x1f\x7f-\x9f]", output)
