"""Tables in an article, figures as files, and the page in a browser."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest
import yaml

from gavebench import load_run
from gavebench.report.document import Picture, Sheet
from gavebench.report.formats import html, terminal
from gavebench.report.formats.latex_text import escape
from gavebench.report.formats.typesetting import SYMBOLS
from gavebench.report.page import page as page_of
from gavebench.results.results import Results
from gavebench.store.folder import open_run
from helpers import ROOT, read_csv, typeset

METHODS = (
    "mn, ssmn, picard, gn, mgn, nj, ngs, nsor, dr, fpi, traub, {name: minimization, label: The last of twelve methods}"
)
MANY = f"""\
tables:
  - {{problem: tridiagonal-ave}}
  - {{problem: tridiagonal-ave, layout: transposed, parameters: {{diagonal: [4, 1]}}}}
  - {{problem: tridiagonal-ave, layout: parameter, methods: [mn, ssmn, nj, fpi, gn], omega: "0:0.25:12"}}
sizes: [4, 5, 6, 7, 8, 9, 10, 11]
methods: [{METHODS}]
omega: [1, 1.25]
stopping: {{max_iter: 30}}
bold: true
"""
LABELS = [
    "θ̂ and Ω̃",
    "x₀² ≤ ‖A⁻¹‖₂",
    "ℝⁿ → Émile’s",
    r"a_b %&#\input{x} $1$ <|>",
    "方法 😀",
    "W" * 60,
    "A very long label that goes on and on, as some do, until it wraps",
]
LABELLED = {
    "tables": [
        {"example": 1, "mu": [2, 4], "layout": layout, "caption": " ".join(LABELS)}
        for layout in ("paper", "transposed", "parameter")
    ],
    "sizes": [4, 5],
    "omega": [4, 5],
    "stopping": {"max_iter": 60},
    "methods": [{"name": "mn", "label": label} for label in LABELS]
    + [{"name": "ssmn", "math": r"\mathrm{SSMN}(\hat\Omega)"}, {"name": "nj", "math": r"\text{NJ}_{α}^{\frac{1}{2}}"}],
}


def overfull_boxes(folder):
    inputs = "\n".join(
        rf"\input{{{path.relative_to(folder).as_posix()}}}" for path in sorted(folder.rglob("table-*.tex"))
    )
    found = []
    for options in ("10pt", "12pt", "10pt,twocolumn", "12pt,twocolumn"):
        article = rf"\documentclass[{options}]{{article}}\usepackage{{booktabs}}\begin{{document}}\input{{setup.tex}}"
        (folder / "article.tex").write_text(f"{article}\n{inputs}\n\\end{{document}}\n")
        log = typeset(folder / "article.tex")
        found += [(options, box) for box in re.findall(r"Overfull.*|Float too large.*|.*multiply defined.*", log)]
    assert "resizebox" not in "".join(path.read_text() for path in folder.rglob("table-*.tex"))
    return found


@pytest.fixture
def paper(cli):
    Path("paper run").mkdir()
    for name in ("run.json", "records.jsonl"):
        shutil.copy(ROOT / "results/reference" / name, "paper run")
    return Path("paper run"), cli("report", "paper run")[1]


def test_the_papers_run(paper):
    folder, output = paper
    assert len(output.splitlines()) < 24
    setup = (folder / "setup.tex").read_text()
    assert all(text in setup for text in ("SciPy", "$x^0 = 0$", r"\le 10^{-7}", "5000 steps", "to $30$", "Ties"))
    assert overfull_boxes(folder) == []


@pytest.mark.slow
def test_twelve_methods_at_eight_sizes(run):
    run(MANY)
    assert overfull_boxes(Path("out")) == []
    assert Path("out/tables/table-2.tex").read_text().count(r"\label") == 1


def test_every_kind_of_label(run):
    run(yaml.dump(LABELLED, allow_unicode=True))
    assert r"$\mathrm{SSMN}(\hat\Omega)$" in Path("out/tables/table-2.tex").read_text()
    assert overfull_boxes(Path("out")) == []


@pytest.mark.slow
@pytest.mark.renders
def test_every_kind_of_label_is_drawn(run):
    run(yaml.dump({**LABELLED, "tables": LABELLED["tables"][0] | {"mu": 4}}, allow_unicode=True))
    for kind in ("sweep-1", "history-1", "cpu-1", "profile"):
        assert Path(f"out/figures/{kind}.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("θ̂", r"$\hat{\theta}$"),
        ("x₁₂", r"x${}_{\mathrm{12}}$"),
        ("μ = −4 at 100²", r"$\mu = -4$ at $100^2$"),
        ("é --", r"\'{e} -{}-"),
    ],
)
def test_labels_are_typeset(text, latex):
    assert escape(text) == latex


def test_no_number_is_broken_on_the_screen():
    numbers = [f"{k}.2345e-08" for k in range(60)]
    shown = terminal.as_text([Sheet("", ["n", *map(str, range(60))], [[["RES", *numbers]]], stubs=1)])
    assert re.findall(r"\d+\.\S+", shown) == numbers
    assert max(map(len, shown.splitlines())) <= 160


@pytest.mark.slow
@pytest.mark.renders
def test_figures(run):
    config = "tables: {example: 1, mu: [2, 4]}\nsizes: [5, 6]\nomega: 2:0.5:25\n"
    config += "figures: {width: 8.4cm, formats: [pdf, svg], sizes: 6}"
    run(config)
    pdf = Path("out/figures/sweep-1.pdf").read_bytes()
    assert float(re.search(rb"MediaBox \[ 0 0 (\S+)", pdf)[1]) == pytest.approx(8.4 / 2.54 * 72)
    assert b"Type3" not in pdf
    assert b"FontFile2" in pdf
    assert not Path("out/figures/sweep-1.png").exists()
    for kind in ("sweep", "history"):
        assert {(line["case"], line["n"]) for line in read_csv(f"out/figures/{kind}-1.csv")} == {
            ("mu=2", "36"),
            ("mu=4", "36"),
        }
    assert list(read_csv("out/figures/profile.csv")[0]) == ["measure", "method", "ratio", "fraction"]

    looks = set()
    for kind in ("sweep", "history", "cpu", "profile"):
        figure = load_run("out").figure(kind)
        figure.draw_without_rendering()
        lines = [line for axes in figure.axes for line in axes.lines if line.get_gid()]
        looks |= {(line.get_gid(), line.get_color(), line.get_marker(), line.get_linestyle()) for line in lines}
        assert not any(figure.legends[0].get_window_extent().overlaps(axes.get_window_extent()) for axes in figure.axes)
        assert kind != "sweep" or [len(line.get_xdata()) for line in lines[::2]] == [47, 47]
    assert len(looks) == 2


@pytest.mark.parametrize("width", [360, 1280])
def test_the_page_in_a_browser(width):
    playwright = pytest.importorskip("playwright.sync_api")
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")):
        pytest.skip("Chromium is not installed")
    with playwright.sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=chromium).new_page(viewport={"width": width, "height": 700})
        page.set_content(written_page())
        verdict, table = page.locator(".answer").first, page.locator("table:visible").first
        assert "Reproduced: 60 of 60" in verdict.inner_text()
        assert verdict.bounding_box()["y"] < table.bounding_box()["y"] < 700
        assert re.search(r"IT\s+paper\s+43.*ours\s+43", table.inner_text(), re.DOTALL)
        page.evaluate("document.querySelectorAll('details').forEach(fold => fold.open = true)")
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")


def written_page():
    """By today's code, with one stored picture in the place of every figure."""
    stored, png = open_run(ROOT / "results/reference"), (ROOT / "results/reference/figures/sweep-1.png").read_bytes()
    return html.document(page_of(Results(stored), lambda chart: Picture("", chart.caption, png)))


@pytest.mark.renders
def test_every_symbol_is_typeset_and_drawn(run):
    symbols = list(SYMBOLS)
    labels = [f"M {' '.join(symbols[first : first + 12])}" for first in range(0, len(symbols), 12)] + ["MN(√ω)"]
    methods = [{"name": "gn", "label": label} for label in labels]
    status, output = run(yaml.dump({"tables": {"example": 1, "mu": 4}, "sizes": 3, "methods": methods}))
    assert status == 0, output
    assert Path("out/figures/history-1.pdf").read_bytes().startswith(b"%PDF")
    typeset(Path("out/tables.tex"))


SEVEN = """\
sizes: [5, 8]
omega: "1:5:21"
stopping: {max_iter: 100}
layout: methods
columns: [it(inner), cpu, res, speedup, rate]
bold: true
figures: {width: 8.4cm, font_size: 8}
methods:
  - {name: nsor, parameters: {alpha: "0.8:0.4:1.2"}}
  - {name: picard-hss, may_fail: true}
  - ssmn
  - {name: mn, omega: {formula: "sqrt(abs(lambda_min * lambda_max))"}, may_fail: true}
  - {name: picard, may_fail: true}
  - gn
  - {name: sor-like, omega: "0.2:0.4:1.8", may_fail: true}
tables:
  - {example: 1, mu: -1, layout: paper}
  - {example: 2, mu: [2, 4], layout: transposed, columns: [it(inner), cpu]}
  - {problem: example2-ave, mu: 2, sizes: 6, cases: [{label: loose, stopping: {tol: 1.0e-4}}, {label: far, start: 9}]}
"""


def test_a_paper_of_seven_methods_has_one_float_a_table(run):
    run(SEVEN)
    assert [path.read_text().count(r"\begin{table") for path in Path("out/tables").glob("*.tex")] == [1, 1, 1]
    assert overfull_boxes(Path("out")) == []
    assert not Path("out/figures/cpu-3.pdf").exists()


FIVE = """\
sizes: [3, 4, 5, 6]
omega: [4, 20]
methods: [mn, ssmn, picard, gn, {name: nsor, parameters: {alpha: [0.8, 1]}}]
figures: {kinds: []}
tables:
  - {example: 1, mu: [4, 8]}
  - {example: 1, mu: [4, 8], layout: by-size, parameters_apart: true, notation: power, time_unit: ms}
  - {example: 1, mu: 4, methods: [mn, ssmn]}
  - {example: 1, mu: 4, methods: [mn, ssmn], layout: by-size, notation: power}
"""
JOURNALS = ["[review,12pt]{elsarticle}", "[5p,twocolumn]{elsarticle}", "{IEEEtran}", "[reprint]{revtex4-2}"]


@pytest.mark.slow
def test_tables_fit_journals_and_slides(run):
    for name in ("elsarticle.cls", "beamer.cls", "pgfmath.sty"):
        if not shutil.which("kpsewhich") or subprocess.run(["kpsewhich", name], capture_output=True).returncode:
            pytest.skip(f"{name} is not installed")
    run(FIVE)
    tables = [rf"\input{{{path.as_posix()}}}" for path in sorted(Path("out/tables").glob("*.tex"))]
    bodies = dict.fromkeys(JOURNALS, r"\input{out/setup.tex}" + "".join(tables))
    bodies["[aspectratio=169]{beamer}"] = "".join(
        rf"\begin{{frame}}{{Title}}{each}\end{{frame}}" for each in tables[3:]
    )
    for kind, body in bodies.items():
        source = Path("paper.tex").resolve()
        source.with_suffix(".aux").unlink(missing_ok=True)
        source.write_text(rf"\documentclass{kind}\usepackage{{booktabs}}\begin{{document}}{body}\end{{document}}")
        assert not re.findall("Overfull.*|Float too large.*", typeset(source)), kind
