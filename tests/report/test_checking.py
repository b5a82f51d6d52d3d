"""A run's files against its records. The edits here are made by plain text, and share no code with the readers."""

import csv
import io
import random
import re
import shutil
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

from edits import changed_entry, harmless_edit
from gavebench.report.file_faults import reasons
from gavebench.report.rereading import check_outputs
from gavebench.report.writing import write_page, write_tables
from gavebench.results import Results
from gavebench.store import Code, Run
from gavebench.store.folder import open_run
from gavebench.version import __version__
from helpers import ROOT
from made_up import cell, results_of

OUT, NO = Path("out"), "diverged"
FATES = st.sampled_from([5, 7, 12, {"it": 6, "counts": {"inner": 9}, "history": [1, 0.1]}, "far", NO, "error", None])
COLUMNS = ["it", "cpu", "res", "solved", "error", "inner", "it(inner)", "speedup"]
LABELS = ["B", "M_N & 50%", "a|b, c;d", "=1+1", "θ̂-SOR", "a very long label that has to wrap in its cell", "<b>"]


def written(*cells, **more):
    shutil.rmtree(OUT, ignore_errors=True)
    found = results_of(*cells, code=Code(version=__version__), **more)
    write_tables(found, OUT)
    write_page(found, OUT)
    return found


def faults(found, folder=OUT):
    return {each.name: (each.verdict, reasons(each)) for each in check_outputs(found, folder) if each.faults}


def edit(name, old, new):
    text = (OUT / name).read_text("utf-8")
    assert old in text
    (OUT / name).write_text(text.replace(old, new, 1), "utf-8")


@pytest.fixture
def two_methods(cli):
    cells = [cell(label, sweep={1.0: it, 2.0: 40}, n=n, cpu=n) for n in (4, 9) for label, it in (("MN", 11), ("GN", 3))]
    return written(*cells, look={"bold": True})


@pytest.mark.slow
@settings(max_examples=8, phases=[Phase.generate], suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.data(), st.sampled_from(["paper", "transposed", "methods", "parameter"]), st.sampled_from([1, 2]))
def test_one_edit_of_any_file_of_any_run(cli, data, layout, instances):
    """Many sizes and cases make tables that LaTeX gets in parts."""
    fates, label, cells = (
        st.lists(FATES, min_size=instances, max_size=instances),
        data.draw(st.sampled_from(LABELS)),
        [],
    )
    rng = random.Random(data.draw(st.integers(0, 10**6)))
    sizes, cases = data.draw(st.sampled_from([(2, [{}]), (9, [{}]), (2, [{"mu": mu / 3} for mu in range(-3, 5)])]))
    drawn = [data.draw(fates) for _ in range(4)]
    printed = data.draw(st.sampled_from([[], [{"omega": 2.0, "it": "5"}], [{"omega": 1.0, "it": "5"}, {"omega": 2.0}]]))
    for case in cases:
        for n in range(4, 4 + sizes):
            sweep = {omega: [each or 8 for each in rng.choice(drawn)] for omega in (1.0, 2.0)}
            cells.append(cell("A", sweep=sweep, n=n, cpu=rng.random() + 0.01, published=printed, **case))
            cells.append(cell(label, rng.choice(drawn), n=n, cpu=rng.random() + 0.01, **case))
    columns = data.draw(st.lists(st.sampled_from(COLUMNS), max_size=4, unique=True))
    found = written(*cells, look={"layout": layout, "rows": "omega", "bold": True, "columns": columns, "baseline": "A"})
    paths = [OUT / each.name for each in check_outputs(found, OUT)]
    assert {"results.csv", "table-1.tex", "table-1.md", "table-1.csv", "report.html"} <= {each.name for each in paths}
    texts = {path: path.read_text("utf-8") for path in paths}

    for path in paths:
        path.write_bytes(harmless_edit(path, texts[path], rng))
    assert faults(found) == {}
    if not all(row.is_run for row in found.rows):  # such a row says nothing, and may be there or not
        return
    for path in paths:
        # A figure may lack a whole curve, and a row may be one.
        kinds = {"kinds": ["number", "no number", "another row"]} if path.parent.name == "figures" else {}
        path.write_text(changed_entry(path, texts[path], rng, **kinds), "utf-8")
    for each in check_outputs(found, OUT):
        edited = (OUT / each.name).read_text("utf-8")
        assert each.faults, set(edited.split("\n")) ^ set(texts[OUT / each.name].split("\n"))


@pytest.mark.parametrize("name", ["tables/table-1.tex", "tables/table-1.md", "tables/table-1.csv", "report.html"])
def test_a_difference_names_the_file_the_cell_and_both_values(two_methods, name):
    text = (OUT / name).read_text("utf-8")
    (OUT / name).write_text(re.sub(r"(IT\D+)11\b", r"\g<1>7", text, count=1), "utf-8")
    ((verdict, (reason,)),) = faults(two_methods).values()
    assert list(faults(two_methods)) == [name]
    assert verdict == "differs"
    line = text[: re.search(r"IT\D+11\b", text).end()].count("\n") + 1
    assert reason == f"at line {line}, [MN, n = 4] has IT = 7; the records give 11"


@pytest.mark.parametrize(
    ("name", "old", "new", "verdict"),
    [
        ("tables/table-1.tex", "\nGN &", "\n% GN &", "differs"),
        ("tables/table-1.tex", "& 11 &", r"& \phantom{1}1 &", "differs"),
        ("tables/table-1.tex", "& 11 &", r"& \textcolor{white}{1}1 &", "differs"),
        ("tables/table-1.tex", "& 11 &", r"& \textbf{11} &", "differs"),
        ("tables/table-1.tex", "& 11 &", "& 11 & 11 &", "differs"),
        ("tables/table-1.tex", "& 11 &", "&\n$11$ % as in the paper\n&", None),
        ("tables/table-1.tex", r"\midrule", r"\hline", None),
        ("tables/table-1.tex", "Made up", r"Made up, as in \cite{a}, \iffy", None),
        ("tables/table-1.tex", r"\begin{tabular}", r"\iffalse\begin{tabular}", "not checked"),
        ("tables/table-1.tex", "{llrr}", "{llr@{0}r}", "not checked"),
        ("tables/table-1.tex", r"\end{tabular}", "", "not checked"),
        ("tables/table-1.md", "| GN", "<!--\n| GN", "differs"),
        ("tables/table-1.md", "Made up", "Ax − B|x| = b", None),
        ("tables/table-1.csv", "\nGN,IT", "\n,IT", None),
        ("tables/table-1.csv", "Method,n,4,9", "Method,n,9,4", "differs"),
        ("results.csv", "table,", "\0", "not checked"),
        ("results.csv", ",it,", ",res,", "differs"),
        ("results.csv", ",mn\n", ",gn\n", "differs"),
        ("results.csv", ",False,", ",FALSCH,", None),
        ("tables/table-1.tex", r"\end{table}", r"$\begin{array}{l}1\end{array}$", "differs"),
        ("report.html", "<tr><td", "<tr hidden><td", "not checked"),
        ("report.html", "<table", "<p", "differs"),
    ],
)
def test_what_a_reader_sees_counts(two_methods, name, old, new, verdict):
    edit(name, old, new)
    assert [each for each, _ in faults(two_methods).values()] == ([verdict] if verdict else [])


@pytest.mark.parametrize("name", ["results.csv", "tables/table-1.tex", "tables/table-1.md", "figures/cpu-1.csv"])
def test_a_file_that_cannot_be_read_is_not_checked_and_one_that_is_absent_is_no_fault(two_methods, name):
    for content in (b"", b"nonsense\n1\n", bytes(range(256))):
        (OUT / name).write_bytes(content)
        assert faults(two_methods)[name][0] == "not checked"
    (OUT / name).unlink()
    assert faults(two_methods) == {}
    (OUT / name).mkdir()
    assert faults(two_methods)[name][0] == "not checked"


RESTYLED = r"""\newcommand{\best}[1]{\textbf{#1}}
\begin{table}\caption{For the journal}\begin{tabular*}{\hsize}{@{\extracolsep{\fill}}|l|cccc|cccc|}\hline
\multirow{2}{*}{Method} & \multicolumn{4}{c|}{$n=9$} & \multicolumn{4}{c|}{$n=4$} \\ \cline{2-9}
 & $\omega_{opt}$ & Iter. & Time [ms] & Res. & $\omega_{opt}$ & Iter. & Time [ms] & Res. \\ \hline\hline
GN & 1 & \best{3} & 9000.0 & $5.00\times10^{-8}$ & 1 & \best{3} & 4000.0 & 5.00(-8) \\
MN & 1 & 11 & 9000.0 & \num{5e-8} & 1 & 11 & 4000.0 & 5.00E-8 \\ \hline
\end{tabular*}\end{table}"""


@pytest.mark.parametrize(
    ("old", "new"), [("", ""), ("& 11 & 4", "& 12 & 4"), ("[ms]", "[s]"), ("n=9", "n=16"), ("& 11 &", r"& \best{11} &")]
)
def test_a_table_that_was_restyled_for_a_journal(two_methods, old, new):
    (OUT / "tables/table-1.tex").write_text(RESTYLED.replace(old, new))
    assert [verdict for verdict, _ in faults(two_methods).values()] == (["differs"] if old else [])


@pytest.mark.parametrize("version", ["1.0.0", "1.4.1"])
def test_no_stated_version_lets_a_false_file_pass(two_methods, version):
    info = two_methods.info.model_copy(update={"code": Code(version=version), "has_rounds": False})
    as_stated = Results(Run(info, two_methods.run.records))
    edit("report.md", "| 11 ", "| 10 ")
    edit("report.html", ">11<", "><mark>11</mark><")
    edit("tables/table-1.tex", "& 11 &", r"& \textbf{11} &")
    edit("figures/cpu-1.csv", (OUT / "figures/cpu-1.csv").read_text("utf-8").split("\n")[1], "")
    found = faults(as_stated)
    assert list(found) == ["figures/cpu-1.csv", "report.html", "report.md", "tables/table-1.tex"]
    assert {verdict for verdict, _ in found.values()} == {"differs"}


def test_a_table_that_the_run_does_not_have(two_methods):
    shutil.copy(OUT / "tables/table-1.tex", OUT / "tables/table-2.tex")
    assert faults(two_methods) == {"tables/table-2.tex": ("differs", ["the run has no such table or figure"])}


def test_a_folder_that_was_sent_without_its_hidden_files(cli):
    found = written(*(cell(sweep={1.0: 5, 2.0: 6}, mu=mu) for mu in (1, 2)))
    for path in list(OUT.rglob(".*")):
        path.unlink()
    edit("figures/sweep-1-mu-2-omega-a.csv", ",6", ",7")
    assert list(faults(found)) == ["figures/sweep-1-mu-2-omega-a.csv"]
    write_tables(found, OUT)
    write_page(found, OUT)
    assert faults(found) == {}


def test_columns_in_another_order(two_methods):
    rows, stream = list(csv.reader(io.StringIO((OUT / "results.csv").read_text("utf-8")))), io.StringIO()
    csv.writer(stream, delimiter="\t").writerows(row[::-1] for row in rows)
    (OUT / "results.csv").write_text(stream.getvalue(), "utf-16")
    assert faults(two_methods) == {}


@pytest.mark.parametrize("stored", sorted(ROOT.glob("tests/data/as-released/*")), ids=lambda path: path.name)
def test_the_files_that_each_release_wrote(cli, stored):
    shutil.copytree(stored, OUT)
    found, rng = Results(open_run(OUT)), random.Random(0)
    paths = [OUT / each.name for each in check_outputs(found, OUT)]
    assert len(paths) >= 4
    assert faults(found) == {}
    texts = {path: path.read_text("utf-8") for path in paths}
    for _ in range(3):
        for path in paths:
            path.write_text(changed_entry(path, texts[path], rng, kinds=["number"]), "utf-8")
        assert list(faults(found)) == [path.relative_to(OUT).as_posix() for path in paths]
    for path in paths:
        path.write_text(texts[path], "utf-8")
    assert cli("report", OUT)[0] == 0
    assert faults(found) == {}
