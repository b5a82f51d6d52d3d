"""A manuscript survives its revision: its files keep their names and subjects, and its paragraph stays true."""

import re
from pathlib import Path

import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from gavebench import load_run
from gavebench.report.figures import KINDS, charts_of, profile
from gavebench.report.formats.latex_scripts import with_braces
from gavebench.report.setup.paragraph import setup_paragraph
from gavebench.store.info import looks_of
from helpers import read_csv, results, typeset
from made_up import cell, results_of

STUDY = """\
sizes: [8, 12]
omega: '1:1:8'
bold: true
figures: {width: 7.5cm, formats: pdf, kinds: [sweep, history]}
methods: [mn, {name: sor-like, omega: '0.6:0.2:1.4', math: '\\mathrm{SOR}_\\max'}]
tables:
  - {problem: random-ave, parameters: {sigma_min: 2}, instances: 3, stopping: {tol: 1.0e-6, max_iter: 50},
     layout: methods, columns: [it, cpu, solved, nu], methods: [gn, picard], figures: {kinds: []}}
  - {problem: example1-ave, mu: [4, 8], sizes: [4, 5], stopping: {tol: 1.0e-9}, columns: [it, cpu, res, nu]}
"""
ARTICLE = r"""\documentclass[COLUMNS]{article}
\usepackage{booktabs, graphicx}
\begin{document}
\begin{table}\caption{The author's own}\centering A table\end{table}
\input{out/setup.tex}
\input{out/tables.list}
FIGURES
\end{document}
"""


def revised(text):
    """With a further rival, size, case and table."""
    study = yaml.safe_load(text)
    study["methods"].append({"name": "fpi", "omega": [0.8, 1, 1.2]})
    study["tables"][1] |= {"sizes": [4, 5, 3], "mu": [4, 8, 6]}
    study["tables"].append(
        {"example": 2, "mu": 4, "sizes": [4], "methods": ["ssmn", "mn"], "omega": [15, 20], "start": 1}
    )
    return yaml.safe_dump(study)


def subjects():
    """Of each figure its title and x axis, and of each method its look."""
    found = load_run("out")._results
    charts = [chart for number in found.tables for kind in KINDS for chart in charts_of(found, kind, number)]
    titles = {chart.name: (chart.title, chart.x.label) for chart in charts + profile.charts(found)}
    return titles | {series.label: series.look for chart in charts for series in chart.series if series.label}


@pytest.mark.slow
@pytest.mark.renders
def test_an_article_is_typeset_again_after_a_revision(run):
    assert run(STUDY)[0] == 0
    before, names = subjects(), sorted(path.name for path in Path("out/figures").glob("*.pdf"))
    assert {"sweep-2.pdf", "history-2.pdf"} < set(names)
    figures = "\n".join(rf"\begin{{figure}}\includegraphics{{out/figures/{name}}}\end{{figure}}" for name in names)
    for study in (None, revised(STUDY)):
        assert study is None or run(study)[0] == 0
        tables = sorted(Path("out/tables").glob("*.tex"))
        Path("out/tables.list").write_text("\n".join(rf"\input{{{path.as_posix()}}}" for path in tables))
        for columns in ("onecolumn", "twocolumn"):
            source = Path(f"{columns}.tex").resolve()
            source.write_text(ARTICLE.replace("COLUMNS", columns).replace("FIGURES", figures))
            typeset(source)
            assert not re.search("undefined|Overfull", typeset(source))
            assert r"\newlabel{tab:results-1}{{2}" in source.with_suffix(".aux").read_text()
    assert subjects().items() > before.items()
    assert not re.search(r"Tables?[ ~]\d|sigma.?_min", Path("out/setup.tex").read_text())


def test_three_paragraphs_say_where_each_setting_holds(run):
    run(STUDY)
    problems, methods, machine = Path("out/setup.tex").read_text().split("\n\n")
    assert r"We draw 3 random instances in Table~\ref{tab:results-1}," in problems
    assert "uniform in $[-10, 10]$" in problems
    assert "starts from $x^0 = 0$ and" in methods
    assert r"\le 10^{-6}$ in Table~\ref{tab:results-1} and $\mathrm{RES} \le 10^{-9}$ otherwise" in methods
    assert r"after 50 steps in Table~\ref{tab:results-1} and 5000 steps otherwise" in methods
    assert "$0.6$ to $1.4$ in steps of $0.2$ for $\\mathrm{SOR}" in methods
    assert "solve the most instances" in machine


def test_what_all_problems_share_is_said_once(run):
    run("tables: [{example: 1, mu: 4}, {example: 2, mu: 2}]\nsizes: 3\nmethods: gn")
    text = Path("out/setup.tex").read_text()
    assert text.count(r"I \otimes T") == text.count("In each problem") == 1
    assert r"(-1.5, 0, -0.5)$ and $\mu = 2$ in Table~\ref{tab:results-2}" in text


@given(st.lists(st.lists(st.sampled_from("ABCDEFGH"), min_size=1, unique=True), min_size=1, max_size=4))
def test_a_rerun_keeps_every_look_and_gives_none_twice(tables):
    cells = [cell(label, table=number).cell for number, own in enumerate(tables, 1) for label in own]
    before = looks_of(cells[::2], {})
    after = looks_of(cells, before)
    assert after.items() >= before.items()
    assert len(set(after.values())) == len(after)


@pytest.mark.parametrize(("kinds", "names"), [("[]", set()), ("cpu", {"cpu-1"}), ("[Sweep]", {"sweep-1"})])
def test_only_the_named_kinds_are_drawn(run, cli, kinds, names):
    study = "tables: {example: 1, mu: 4}\nsizes: [3, 4]\nomega: [15, 20, 25]\nfigures: {kinds: %s}"
    status, output = run(study % kinds)[:2]
    assert (status, "figures/" in output) == (0, bool(names))
    assert {path.stem for path in Path("out").glob("figures/[!.]*")} == names
    assert cli("verify", "out")[0] == 0


def test_a_flat_sweep_and_a_single_step_are_not_drawn(run):
    methods = "{name: rgn, parameters: {theta: [0.9, 1]}}"
    run(f"tables: {{example: 1, mu: 4}}\nsizes: 3\nmethods: {methods}\nstopping: {{tol: 0.99}}")
    assert [row["it"] for row in results("out")] == ["1"]
    assert not list(Path("out").glob("figures/*"))


@pytest.mark.parametrize("layout", ["paper", "methods", "transposed", "parameter"])
def test_a_quantity_of_the_problem_is_shown_once(run, cli, layout):
    study = "tables: {problem: tridiagonal-ave}\nsizes: 3\nomega: [1, 2]\ncolumns: [it, nu]\nlayout: "
    assert run(study + layout)[0] == 0
    assert [float(row["nu"]) for row in results("out")] == pytest.approx([1 / (4 - 2**0.5)] * 2)
    entries = [text for row in read_csv("out/tables/table-1.csv") for text in row.values()]
    assert entries.count("0.3867") == (2 if layout == "parameter" else 1)  # there, each method has a column
    assert cli("verify", "out")[0] == 0


@pytest.mark.parametrize(
    ("math", "latex"),
    [
        (r"\lambda_\max", r"\lambda_{\max}"),
        (r"x^\bar{a}", r"x^{\bar{a}}"),
        ("x^2'", "x^2{}'"),
        ("x'^2", "x'^2"),
        (r"x^2\rm'", r"x^2\rm{}'"),
    ],
)
def test_braces_that_only_latex_needs(math, latex):
    assert with_braces(math) == latex


def test_a_family_is_described_only_for_the_cases_that_it_is_true_of(run):
    cases = "[{label: usual}, {label: ones, solution: 1}]"
    run(f"tables: [{{example: 1, mu: 4, cases: {cases}}}, {{example: 2, mu: 4}}]\nsizes: 3\nmethods: mn\nomega: 4")
    lines = Path("out/setup.tex").read_text().splitlines()
    assert any(line.startswith(r"In each problem, $M = \hat M + \mu I$") for line in lines)
    (usual,) = (line for line in lines if "(1, 2, 1, 2" in line)
    assert usual.startswith(r"For the case ``usual'' in Table~\ref{tab:results-1} and in Table~\ref{tab:results-2}, ")
    assert r"We use MN, with the shift $\Omega = \omega I$ and $\omega = 4$." in lines


def test_failures_that_the_config_allows_get_no_warning(run):
    study = "tables: {example: 1, mu: -4}\nsizes: 4\nmethods: {name: picard, may_fail: %s}"
    assert ["Warnings" in run(study % allowed)[1] for allowed in ("true", "false")] == [False, True]


def test_a_count_that_is_minimised_is_stated_for_its_own_table(run):
    tables = "[{problem: tridiagonal-ave}, {problem: tridiagonal-ave, minimize: inner}]"
    assert run(f"tables: {tables}\nsizes: 5\nmethods: picard-hss\nomega: [2, 4]")[0] == 0
    (line,) = (line for line in Path("out/setup.tex").read_text().splitlines() if "``inner''" in line)
    assert re.findall(r"tab:results-\d", line) == ["tab:results-2"]


def test_two_bare_tables_with_one_caption_are_told_apart(run):
    tables = "[{problem: tridiagonal-ave}, {problem: tridiagonal-ave, stopping: {tol: 0.001}}]"
    run(f"tables: {tables}\nsizes: 5\nmethods: picard\nfloat: false")
    (line,) = (line for line in Path("out/setup.tex").read_text().splitlines() if "0.001" in line)
    assert "table-2.tex" in line


@pytest.mark.parametrize(("fate", "names"), [(5, ["profile", "profile-table-2"]), (None, ["profile-table-2"])])
def test_a_profile_keeps_its_name_while_an_earlier_one_lacks_results(fate, names):
    found = results_of(cell("A"), cell("B", fate), cell("C", table=2), cell("D", table=2))
    assert [chart.name for chart in profile.charts(found)[::2]] == names


def test_bold_type_is_explained_where_a_method_fails():
    found = results_of(cell("A", "far"), cell("B", 7), look={"bold": True})
    assert "Among the methods that solve a problem, bold type marks" in setup_paragraph(found)


def test_the_eigenvalues_of_a_projected_method_are_those_of_its_matrix(run):
    run("tables: {example: 1, mu: 4}\nsizes: 3\nmethods: [pgs, mgs, picard]\nomega: 1\ncolumns: [it, lambda_min]")
    of_m = 8 - 2 * 2**0.5
    assert [float(row["lambda_min"]) for row in results("out")] == pytest.approx([of_m, of_m, of_m + 1])
