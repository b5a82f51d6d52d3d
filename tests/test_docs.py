"""The examples in the docs are run as they stand."""

import re
import shlex
from pathlib import Path

import pytest

from helpers import ROOT, results

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)


@pytest.mark.renders
def test_from_a_method_to_its_table(cli):
    method, family = blocks("docs/extending.md", "python")
    Path("relaxed.py").write_text(method, "utf-8")
    Path("relaxed.yaml").write_text(blocks("docs/extending.md", "yaml")[0])
    assert cli(*shlex.split(blocks("docs/extending.md", "sh")[0])[1:])[0] == 0
    assert r"& $\theta_{\exp}$" in Path("results/relaxed/tables/table-1.tex").read_text()

    Path("relaxed.py").write_text(method.replace("1.5", "1.4"), "utf-8")
    assert "its code differs" in cli("run", "relaxed.yaml", "--plugin", "relaxed.py")[1]

    Path("chain.py").write_text(family)
    Path("chain.yaml").write_text("tables: {problem: chain, parameters: {diagonal: 5}}\nsizes: 30\nmethods: picard")
    assert cli("run", "chain.yaml", "--plugin", "chain.py")[0] == 0
    assert float(results("results/chain")[0]["error"]) < 1e-5


def test_the_short_config(cli):
    Path("short.yaml").write_text(blocks("docs/configs.md", "yaml")[0])
    assert cli("run", "short.yaml", "--repeats", 1)[0] == 0
    assert len(results("results/short")) == 12


@pytest.mark.parametrize(
    ("page", "printed"),
    [("README.md", ["True"]), ("docs/solving.md", ["True", "-0.5 and 0.5", "worth 6.08", "3 holds"])],
)
def test_python_examples(page, printed, capsys):
    for code in blocks(page, "python"):
        exec(code, {})
    output = capsys.readouterr().out
    assert all(text in output for text in printed), output


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]+)#?([^)]*)\)", page.read_text("utf-8")):
        assert (page.parent / target).exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", (page.parent / target).read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]
