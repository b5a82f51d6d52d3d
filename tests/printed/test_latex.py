"""A manuscript is read as TeX would see it, and nothing in it is run."""

import random
import subprocess
import sys
from pathlib import Path

import pytest
from typed_tables import Typed

from gavebench.errors import InputError
from gavebench.printed.entries import read_table
from gavebench.printed.headings import Vocabulary
from gavebench.printed.reading import grids_in, read_grids

TABLE = r"\begin{tabular}{ll} n & IT \\ 4 & %s \end{tabular}"


def grids(folder, text, **files):
    for name, content in {"paper": text, **files}.items():
        (folder / f"{name}.tex").write_text(content, "utf-8")
    return read_grids(folder / "paper.tex", "paper.tex")


@pytest.mark.parametrize(
    ("before", "cell", "shown"),
    [
        (r"\newcommand{\x}{5}", r"\x", "5"),
        (r"\newcommand\x{5}\renewcommand*{\x}{6}\providecommand{\x}{7}", r"\x", "6"),
        (r"\newcommand{\x}[2][1]{#1#2}", r"\x{2}\x[3]4", "1234"),
        (r"\def\x#1#2{#2#1}\let\y\x\def\x{}", r"\y 12", "21"),
        (r"\let\old\textbf\renewcommand{\textbf}[1]{\old{#1}0}", r"\textbf{5}", "50"),
        (r"\newcommand{\x}[1]{\ifnum#1>0 1\else 2\fi}", r"\x{5}", r"\x …"),
        (r"\newcommand{\x}{5}{\renewcommand{\x}{6}}", r"\x", "5"),
        (r"\def\x{5}\begin{center}\def\x{6}\def\x{7}\end{center}", r"\x", "5"),
        (r"\def\x{5}\newenvironment{own}{\def\x{6}}{}\begin{own}\def\x{7}\end{own}", r"\x", "5"),
        (r"\def\x{4}{\def\x{3}{\gdef\x{5}}\global\def\y{6}}", r"\x\y", "56"),
        (r"\def\x{5}\AtBeginDocument{\def\x{6}}", r"\x", r"\x"),
        ("", r"5\todo[inline]{a {private} note}", r"5\todo …"),
        ("", "5 % 6\n", "5"),
        ("", r"5\%", "5%"),
        ("", r"\iffalse 4\ifx a\fi\else 5\fi", "5"),
        ("", r"\iftrue 5\else 6\fi\if0 7\fi", "5"),
        (r"\newif\iflong\longtrue", r"\iflong 5\else 6\fi", "5"),
        ("", r"\phantom{1}5", "5"),
        (r"\begin{comment}" + TABLE % 1 + r"\end{comment}\verb|\iffalse|", "5", "5"),
        (r"\immediate\write18{touch run}", "5", "5"),
    ],
)
def test_what_a_cell_shows(tmp_path, before, cell, shown):
    (grid,) = grids(tmp_path, before + TABLE % cell + r"\end{document}" + TABLE % 9)
    assert grid.rows[1][1].text == shown


@pytest.mark.parametrize("text", [r"\ifdefined\long" + TABLE % 5 + r"\fi", (TABLE % 5).replace("{ll}", "{r@{.}l}")])
def test_a_table_that_may_show_something_else_has_no_sure_entry(tmp_path, text):
    (grid,) = grids(tmp_path, text)
    assert [bool(entry.fault) for entry in read_table(grid, Vocabulary()).entries] == [True]


def test_further_files_keep_their_names_and_lines(tmp_path):
    text = "\\documentclass{article}\\input{glyphtounicode}\\input defs\n\\begin{document}\\include{\\name}"
    (grid,) = grids(tmp_path, text, defs=r"\def\name{part}\endinput\def\name{no}", part="\n\n" + TABLE % "\n5\n")
    assert grid.rows[1][1].place == "part.tex:4"


@pytest.mark.parametrize("name", ["../secret", "{outside}/secret.tex", "link"])
def test_no_input_leads_out_of_the_folder(tmp_path, name):
    (tmp_path / "secret.tex").write_text(TABLE % 5)
    (folder := tmp_path / "paper").mkdir()
    if sys.platform != "win32":
        (folder / "link.tex").symlink_to(tmp_path / "secret.tex")
    with pytest.raises(InputError, match=r"paper.tex:1: .*(outside the manuscript's folder|no such file)"):
        grids(folder, rf"\input{{{name.format(outside=tmp_path.as_posix())}}}")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (r"\def\a{\a}\a", "expands without end"),
        (r"\def\a#1{\a{#1#1}}\a{x}", "expands without end"),
        (r"\input{paper}", "includes itself"),
        (r"\input{lost}", "no such file"),
        (r"\iffalse", r"has no \\fi"),
        (r"\begin{tabular}{l}", r"has no \\end"),
        (TABLE % r"\multicolumn{9999}{c}{5}", "columns"),
        pytest.param(" " * 10_000_001, "10", id="large"),
    ],
)
def test_a_refusal(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        grids(tmp_path, text)


def test_numbers_labels_and_captions(tmp_path):
    table = TABLE % 5
    text = rf"""
    \begin{{figure}}\caption{{No table}}\label{{fig}}\end{{figure}}
    \begin{{table}}\caption{{One\label{{a}}}}{table}{table}\end{{table}}
    \begin{{table*}}{table}\caption{{Two}}\label{{b}}{table}\caption[2]{{Three}}\label{{c}}\end{{table*}}
    \begin{{table}}\caption{{Four}}\label{{d}}
    \begin{{subtable}}{{1cm}}{table}\caption{{Part}}\label{{e}}\end{{subtable}}\end{{table}}
    \begin{{longtable}}{{ll}}\caption{{Five}}\label{{f}}\\
    n & IT\\\endfirsthead n & IT\\\endhead 4 & 5\end{{longtable}}
    {table}"""
    found = grids(tmp_path, text)
    assert [(grid.number, grid.labels, grid.caption) for grid in found] == [
        (1, ["a"], "One"),
        (1, ["a"], "One"),
        (2, ["b"], "Two"),
        (3, ["c"], "Three"),
        (4, ["d", "e"], "Four Part"),
        (5, ["f"], "Five"),
        (None, [], ""),
    ]
    assert {len(grid.rows) for grid in found} == {2}


def test_ten_times_the_manuscript_takes_ten_times_the_calls():
    def calls(text):
        counted = []
        sys.setprofile(lambda *_: counted.append(None))
        try:
            for grid in grids_in(text, "paper.tex"):
                read_table(grid, Vocabulary())
        finally:
            sys.setprofile(None)
        return len(counted)

    text = Typed(random.Random(1), "tex").text + "\nSome prose.\n" * 20
    calls(text)  # fills the caches
    assert 8 < calls(20 * text) / calls(2 * text) < 11


FUZZING = """
import random, re, resource, sys
from pathlib import Path
from typed_tables import Typed
from gavebench.config.schema import Config
from gavebench.errors import InputError
from gavebench.printed.pairing import read_published

used = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 2**29, used + 2**29))
PIECES = r'''{ } & \\\\ $ % # #1 [ ] ( ) | , ; " = ^ _ - > / ± ² ٣ 1e999 0 1/0 10^999 99^99 n IT ω
\\def\\a{\\a\\a}\\a \\fi
\\else \\iffalse \\multicolumn{0} \\multicolumn{900}{c}{1} \\multirow{-9}{*}{x} \\input{ \\end{tabular} \\hat \\let
\\begin{tabular}{l} \\caption \\newcommand \\verb \\frac \\sqrt <!-- Solved Table Parameters (U+FFFFF)'''.split()
config = Config(tables={"example": 1})
read = 0
for seed in range(int(sys.argv[1])):
    rng = random.Random(seed)
    path = Path("fuzzed." + rng.choice(["tex", "tex", "md", "csv"]))
    parts = re.split(r"(\\W)", Typed(rng, path.suffix[1:]).text)
    for _ in range(rng.choice([1, 3, 20])):
        at = rng.randrange(len(parts))
        piece = rng.choice([*PIECES, "", "\\n", rng.choice(parts)])
        parts[at : at + rng.choice([0, 1, 9])] = [piece * rng.choice([1, 1, 50])]
    path.write_text("".join(parts), "utf-8")
    try:
        read += bool(read_published(path, config).rows)
    except InputError:
        pass
print(read)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="it caps the memory as Linux does")
def test_fuzzing_gives_no_traceback_and_no_hang(tmp_path):
    script = f"import sys; sys.path.insert(0, {str(Path(__file__).parent)!r})\n{FUZZING}"
    done = subprocess.run(
        [sys.executable, "-c", script, "150"], cwd=tmp_path, capture_output=True, text=True, timeout=120
    )
    assert done.returncode == 0, done.stderr
    assert int(done.stdout) > 50
