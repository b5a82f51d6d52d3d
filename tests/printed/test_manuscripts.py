"""`verify` and `run` with a manuscript as the published values."""

import re
import shutil
from pathlib import Path

import pytest

from gavebench.config.loading import load_config
from gavebench.planning.plan import make_plan
from helpers import ROOT

# On this problem MN takes 17 steps at ω = 4.
STUDY = "tables: {example: 1, mu: 4%s}\nsizes: 5\nmethods: [mn]\nomega: [4, 5]\npublished: {file: paper.tex}\n"


def table(rows, caption="Results", label="tab"):
    """The first row is at the table's second line."""
    body = "".join(f"{row} \\\\\n" for row in rows)
    head = rf"\begin{{table}}\caption{{{caption}}}\label{{{label}}}\begin{{tabular}}{{lll}}"
    return f"{head}\n{body}\\end{{tabular}}\\end{{table}}\n"


@pytest.fixture
def verify(cli):
    def verify(manuscript, config=STUDY % "", *flags):
        Path("paper.tex").write_text(manuscript, "utf-8")
        Path("check.yaml").write_text(config, "utf-8")
        status, output = cli("verify", "check.yaml", *flags)
        return status, " ".join(output.split())

    return verify


def papers_config():
    return (ROOT / "configs/paper.yaml").read_text("utf-8").replace("file: published.csv", "file: paper.tex")


def test_li_and_yins_manuscript_has_the_values_that_we_ship(cli, shared):
    shutil.copy(shared / "paper/experiments.tex", "paper.tex")
    Path("check.yaml").write_text(papers_config(), "utf-8")
    plans = [make_plan(load_config(path)) for path in ("check.yaml", ROOT / "configs/paper.yaml")]
    read, typed = (
        [row.model_dump(exclude={"line", "sources"}) for cell in plan.cells for row in cell.published] for plan in plans
    )
    assert read == typed
    assert (len(read), plans[0].matches.published.numbers, plans[0].matches.notes) == (60, 240, [])


@pytest.mark.parametrize(
    ("old", "new"), [("&4.9 ", "&5.9 "), ("IT   &11   &11   &12", "IT &12 &11 &12"), ("5.77e-08", "5.78e-08")]
)
def test_one_changed_value_of_li_and_yin_is_named_with_its_line(verify, shared, old, new):
    text = (shared / "paper/experiments.tex").read_text("utf-8")
    status, output = verify(text.replace(old, new, 1), papers_config(), "--tables", 3, "--sizes", 100)
    assert status == 1
    assert "1 of 2 cells agrees with the published IT and RES. 1 differs." in output
    assert re.search(rf"paper.tex:{text[: text.index(old)].count(chr(10)) + 1}\b", output), output


PARAMETERS = table([r"Method & $\omega_{opt}$", "MN & 4"], "Parameters", "tab:omega")
STEPS = table(["Method & $5^2$", "MN & 17"], r"Iterations for Example 1 with $\mu=4$", "tab:it")
TIMES = table(["Method & $5^2$", "MN & 0.25"], "CPU times", "tab:cpu")


@pytest.mark.parametrize(
    ("manuscript", "key", "status", "text"),
    [
        (PARAMETERS + STEPS + TIMES, "[tab:omega, 2, tab:cpu]", 0, "Of the 3 printed numbers, 2 were checked"),
        (PARAMETERS + STEPS + TIMES, "[1, 2]", 0, "No table of the config stands for Table 3 (tab:cpu, paper.tex:9)"),
        (PARAMETERS + STEPS.replace("17", "18"), "[1, 2]", 1, "(IT at paper.tex:7, ω at paper.tex:3)"),
        (PARAMETERS + PARAMETERS.replace("& 4", "& 5") + STEPS, "[1, 2, 3]", 1, "gives it other parameters than"),
        (PARAMETERS.replace("omega_", "alpha_") + STEPS, "[1, 2]", 1, "MN has no alpha"),
        (table(["$n$ & Method & Parameters", r"$5^2$ & MN & $\omega = 4$"]) + STEPS, "[1, 2]", 0, "1 of 1 cell"),
        (table([r"$n$ & $\omega_{MN}$", "25 & 4"]) + STEPS, "[1, 2]", 0, "1 of 1 cell"),
        (table(["$n$ & MN", "25 & 4"], "Optimal parameters") + STEPS, "[1, 2]", 0, "1 of 1 cell"),
        (table(["$n$ & MN", "25 & 4"], "Choices") + STEPS, "[1, 2]", 1, "may be one of its parameters"),
        (PARAMETERS + STEPS, "", 1, "its parameters are not printed"),
        (PARAMETERS + STEPS + TIMES, "", 2, "Table 2 (tab:it, paper.tex:5), with results"),
        (STEPS.replace("mu=4", "mu=-4"), "", 2, "has mu = -4, unlike the config's Table 1"),
        (STEPS.replace("Example 1", "Example 2"), "", 2, "has Example 2, unlike"),
        (STEPS.replace("mu=4", r"mu=4$ and $\mu=2"), "1", 1, "its caption gives more than one mu"),
        (STEPS, "tab:lost", 2, "no table 'tab:lost'"),
        (table([r"Size & $\omega$ & IT", "25 & 4 & 17"]), "", 0, "1 of 1 cell agrees"),
        (table([r"$\omega$ & IT", "4 & 17", "4 & 18"]), "", 1, "nothing tells them apart"),
        (table([r"$\omega$ & IT & RES", "4 & 17 & 1..2"]), "", 1, "paper.tex:3"),
        (table([r"$\omega$ & IT & PSNR", "4 & 17 & 1.2"]), "", 1, "MN reports no count PSNR: paper.tex:3"),
        (table([r"$\omega$ & IT", "4 & 17(17)"]), "", 0, "Of the 3 printed numbers, 2 were checked"),
    ],
)
def test_pairing_and_joining(verify, manuscript, key, status, text):
    found, output = verify(manuscript, STUDY % (key and f", printed: {key}"))
    assert (found, text in output) == (status, True), output


@pytest.mark.parametrize("name", ["tables/table-1.tex", "tables/table-1.md", "tables/table-1.csv"])
@pytest.mark.parametrize("layout", ["paper", "transposed", "methods", "parameter"])
def test_our_own_tables_serve_in_any_format(run, cli, layout, name):
    config = f"tables: {{example: 1, mu: [2, 4], layout: {layout}}}\nsizes: 4\nomega: [4, 9]\nbold: true\n"
    config += "methods: [mn, {name: ssmn, omega: {formula: 2 * lambda_max}}]\n"
    run(config)
    Path("check.yaml").write_text(config + f"published: {{file: out/{name}}}")
    status, output = cli("verify", "check.yaml")
    assert status == 0, output
    assert re.search(r"(\d) of \1 cells agree", output)


@pytest.mark.parametrize(("printed", "status"), [("17 (17)", 0), ("17 (1.0)", 0), ("17 (18)", 1), ("17 (1.1)", 1)])
def test_a_false_count_is_not_put_down_to_rounding(verify, printed, status):
    found, output = verify(table([r"$\omega$ & IT (solves)", f"4 & {printed}"]))
    assert (found, "solves 17 in all (solves and ω at paper.tex:3)" in output) == (status, bool(status)), output


def test_a_run_stores_the_values_and_never_the_manuscript(run, cli):
    Path("paper.tex").write_text("% secret\nA secret sentence.\\input{part}")
    Path("part.tex").write_text(PARAMETERS + "% secret\n" + STEPS + table(["n & IT", "4 & 5"], "A secret table"))
    assert run(STUDY % ", printed: [1, 2]")[0] == 0
    assert sorted(path.name for path in Path("out/inputs").iterdir()) == ["paper.tex.json", "study.yaml"]
    assert not [path for path in Path("out").rglob("*") if path.is_file() and b"secret" in path.read_bytes()]

    Path("paper.tex").unlink()
    assert cli("verify", "out")[0] == 0
    status, output = cli("run", "out", "--out", "again")
    assert (status, "Reproduced: 1 of 1" in output) == (0, True), output
    assert cli("verify", "again")[0] == 0
    stored = Path("out/run.json")
    stored.write_text(stored.read_text("utf-8").replace('"it": "17"', '"it": "18"'), "utf-8")
    assert "has other published values" in cli("verify", "out")[1]
