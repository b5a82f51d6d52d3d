"""The examples in the docs are run as they stand."""

import doctest
import re
import runpy
import shlex
import textwrap
from pathlib import Path

import numpy as np
import pytest

import gavebench
from gavebench import gallery
from gavebench.methods.registry import METHODS
from gavebench.problems.families import FAMILIES
from helpers import ROOT, results

PUBLIC = [getattr(gavebench, name) for name in gavebench.__all__ if name != "gallery"]
PUBLIC += [getattr(gallery, name) for name in gallery.__all__]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)


@pytest.mark.slow
@pytest.mark.renders
def test_from_a_method_to_its_table(cli):
    method, from_python, _, family, _ = blocks("docs/extending.md", "python")
    command = shlex.split(blocks("docs/extending.md", "sh")[0])[1:]
    Path("inexact.py").write_text(method, "utf-8")
    Path("inexact.yaml").write_text(blocks("docs/extending.md", "yaml")[0])
    assert cli(*command, "--sizes", 10)[0] == 0
    table = Path("results/inexact/tables/table-1.tex").read_text()
    assert r"& $\eta_{\exp}$" in table
    assert re.search(r"& inner & \d", table)

    Path("script.py").write_text(method + from_python, "utf-8")
    assert runpy.run_path("script.py")["run"].results["inner"][0] > 0
    assert Path("history.pdf").read_bytes().startswith(b"%PDF")

    Path("chain.py").write_text(family)
    Path("chain.yaml").write_text("tables: {problem: chain, parameters: {diagonal: 5}}\nsizes: 30\nmethods: picard")
    assert cli("run", "chain.yaml", "--plugin", "chain.py")[0] == 0
    assert float(results("results/chain")[0]["error"]) < 1e-5


def test_the_spectral_radius_is_near_the_observed_rate(run):
    Path("rho.py").write_text(blocks("docs/extending.md", "python")[4], "utf-8")
    config = "tables: {example: 1, mu: 4}\nsizes: 5\nomega: 40\ncolumns: [it, rate, rho]\nstopping: {test: largest}"
    assert run(config, "--plugin", "rho.py")[0] == 0
    mn, ssmn = results("out")
    assert mn["rho"] == ""
    assert float(ssmn["rho"]) == pytest.approx(float(ssmn["rate"]), rel=0.02)


def test_methods_with_state_repeat_their_steps(run, cli):
    Path("state.py").write_text(blocks("docs/extending.md", "python")[2], "utf-8")
    config = "tables: {problem: example1-ave, mu: 4}\nsizes: 5\nomega: 9\nmethods: [mn, momentum, random-rows]"
    status, output = run(config, "--plugin", "state.py", "--repeats", 2)
    assert (status, "not valid" in output) == (0, False)
    mn, momentum, _ = (int(row["it"]) for row in results("out"))
    assert momentum < mn
    assert cli("verify", "out", "--run-code")[0] == 0


def test_the_tutorial(cli):
    config, stopping, grid = blocks("docs/tutorial.md", "yaml")
    verify, run = (shlex.split(command)[1:] for command in blocks("docs/tutorial.md", "sh"))
    Path("report.tex").write_text(blocks("docs/tutorial.md", "latex")[0])
    with_grid = re.sub("omega: .*\n", grid, config) + stopping
    steps = [(config, verify, 1), (config + stopping, verify, 0), (with_grid, [*run, "--repeats", 1], 0)]
    for (text, command, expected), shown in zip(steps, blocks("docs/tutorial.md", "text"), strict=True):
        Path("check.yaml").write_text(text)
        status, output = cli(*command)
        assert status == expected
        assert shown in output


def test_the_readme_checks_a_manuscript(cli):
    config = blocks("README.md", "yaml")[0]
    Path("check.yaml").write_text(config.replace("[100, 200]", "[10]"))
    Path("paper.tex").write_text(
        r"\begin{tabular}{cccc} Method & $n$ & $\omega$ & IT \\ MN & 100 & 5 & 99 \end{tabular}"
    )
    status, output = cli("verify", "check.yaml")
    assert status == 1
    assert "the paper has IT 99" in output


def test_the_layout_in_contributing(run):
    run("tables: {example: 1, mu: [4, 8]}\nsizes: 3\nmethods: [gn, picard]")
    stored = gavebench.load_run("out")._results
    layout = {}
    exec(textwrap.dedent(blocks("CONTRIBUTING.md", "python")[0]), layout)
    sheet = layout["table"](stored, stored.rows)
    column = sheet.header.index("IT")
    assert [line[column] for line in sheet.rows] == [row["it"] for row in results("out")]


@pytest.mark.parametrize("page", ["CONTRIBUTING.md", "docs/architecture.md"])
def test_the_named_source_files_exist(page):
    names = re.findall(r"`([\w/]+\.py)`", (ROOT / page).read_text("utf-8"))
    sources = [path.as_posix() for folder in ("bench", "tests") for path in (ROOT / folder).rglob("*.py")]
    missing = {name for name in names if not any(source.endswith(f"/{name}") for source in sources)}
    assert missing == {"report/layouts/flat.py"} & set(names)  # the reader is to write that one


def test_the_short_config(cli):
    Path("short.yaml").write_text(blocks("docs/configs.md", "yaml")[0])
    assert cli("run", "short.yaml", "--repeats", 1)[0] == 0
    assert len(results("results/short")) == 12


@pytest.mark.parametrize(
    ("page", "printed"),
    [
        ("README.md", ["True", "Relaxed MN"]),
        ("docs/solving.md", ["True", "-0.5 and 0.5", "worth 6.08", "iteration: converged", "3 holds"]),
    ],
)
def test_python_examples(page, printed, cli, capsys):
    Path("examples.py").write_text("\n".join(blocks(page, "python")), "utf-8")
    runpy.run_path("examples.py")
    output = capsys.readouterr().out
    assert all(text in output for text in printed), output


@pytest.mark.parametrize("definition", PUBLIC, ids=lambda definition: definition.__name__)
def test_every_public_name_has_an_example_that_runs(definition, cli):
    text = definition.__doc__.replace('"results/reference"', repr(str(ROOT / "results/reference")))
    names = {"gavebench": gavebench, "gallery": gallery, "np": np, "__name__": "example"}
    example = doctest.DocTestParser().get_doctest(text, names, definition.__name__, None, None)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert failed == 0
    assert attempted > 0


def test_the_reference_is_current():
    assert (ROOT / "docs/api.md").read_text("utf-8") == runpy.run_path(ROOT / "docs/make_api.py")["page"](), "make api"


def test_the_manual_names_every_method_and_family():
    text = "".join((ROOT / "docs" / page).read_text("utf-8") for page in ("method.md", "solving.md"))
    names = {*METHODS, *FAMILIES} - {"example1", "example2"}
    assert [name for name in names if f"`{name}`" not in text] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]+)#?([^)]*)\)", page.read_text("utf-8")):
        assert (page.parent / target).exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", (page.parent / target).read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]
