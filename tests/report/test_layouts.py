"""The layout by-size, parameters apart, powers and milliseconds: what they print, and that verify reads it."""

import re
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

import pytest

from gavebench import load_run
from gavebench.report.document import Sheet, Text
from gavebench.report.figures import charts_of
from gavebench.report.formats import latex_table
from gavebench.report.layouts import by_size
from gavebench.report.layouts.entries import failure
from gavebench.report.rereading import check_outputs
from gavebench.report.setup.paragraph import setup_paragraph
from helpers import read_csv, results
from made_up import cell, results_of

STUDY = """\
tables: {example: 1, mu: [4, 2]}
sizes: [3, 4]
omega: [4.25, 20.5]
methods: [mn, gn, {name: nsor, omega: 3.5, parameters: {alpha: [0.875, 1]}}]
figures: {kinds: []}
"""
OPTIONS = "parameters_apart: true\nnotation: power\ntime_unit: ms\n"


def table(name):
    return Path(f"out/tables/table-{name}").read_text("utf-8")


def test_by_size_has_a_row_for_each_method_and_columns_for_each_size(run):
    run(STUDY + "layout: by-size")
    lines = {(line["Case"], line["Method"]): line for line in read_csv("out/tables/table-1.csv")}
    assert len(lines) == 6
    for row in results("out"):
        line = lines[f"mu = {row['mu']}", row["method"]]
        size = {"9": "n = 3^2", "16": "n = 4^2"}[row["n"]]
        assert line[f"{size} IT"] == row["it"]
        assert line[f"{size} omega_exp"] == (row["omega"] if row["method"] == "MN" else "")
    assert r"\multicolumn{5}{c}{$n = 3^2$}" in table("1.tex")


def test_csv_keeps_plain_numbers_and_seconds(run):
    run(STUDY + "layout: methods\ncolumns: [cpu, res]")
    plain = table("1.csv")
    run(STUDY + "layout: methods\ncolumns: [cpu, res]\nnotation: power\ntime_unit: ms")
    assert table("1.csv") == plain
    first = read_csv("out/tables/table-1.csv")[0]
    digits, exponent = first["RES"].split("e-0")
    assert rf"& {Decimal(first['CPU']).scaleb(3):f} & ${digits} \times 10^{{-{exponent}}}$" in table("1.tex")
    assert "CPU (ms)" in table("1.md")
    assert "in milliseconds" in Path("out/setup.tex").read_text()


@pytest.mark.parametrize("layout", ["by-size", "paper", "methods", "transposed", "parameter"])
def test_verify_reads_every_option_and_sees_a_changed_entry(run, layout):
    columns = "columns: [it, res]" if layout == "parameter" else ""
    run(f"{STUDY}{OPTIONS}layout: {layout}\n{columns}")
    stored = load_run("out")._results
    assert layout == "parameter" or not re.search(r"4\.25|ω|Parameters", table("1.md"))

    def faulty():
        return {check.name for check in check_outputs(stored, Path("out")) if check.faults}

    assert faulty() == set()
    parameter = {f"1-parameters.{suffix}": (r"4\.25", "4.75") for suffix in ("tex", "md", "csv")}
    exponent = {"1.tex": (r"10\^\{-8", "10^{-9"), "1.md": ("10⁻⁸", "10⁻⁹"), "1.csv": ("e-08", "e-09")}
    unit = {} if layout == "parameter" else dict.fromkeys(["1.tex", "1.md"], (r"\(ms\)", "(s)"))
    for changes in filter(None, [parameter | exponent, unit]):
        texts = {name: table(name) for name in changes}
        for name, (old, new) in changes.items():
            assert re.search(old, texts[name]), f"table-{name} does not print {old}"
            Path(f"out/tables/table-{name}").write_text(re.sub(old, new, texts[name], count=1), "utf-8")
        assert faulty() == {f"tables/table-{name}" for name in changes}
        for name, text in texts.items():
            Path(f"out/tables/table-{name}").write_text(text, "utf-8")


def test_a_measure_in_the_upper_header_has_its_unit_and_its_remark(run, monkeypatch):
    arrange = by_size.table

    def with_headers_swapped(results, rows):
        sheet = arrange(results, rows)
        return replace(sheet, header=sheet.header[:2] + sheet.above[2:], above=sheet.above[:2] + sheet.header[2:])

    monkeypatch.setattr(by_size, "table", with_headers_swapped)
    run(STUDY + "layout: by-size\ntime_unit: ms\ncolumns: [cpu, speedup]")
    assert "CPU (ms)" in table("1.md")
    assert "The speed-up is over" in table("1.md")


def test_the_table_of_parameters_goes_with_its_key(run):
    run(STUDY + OPTIONS)
    assert r"\label{tab:parameters-1}" in table("1-parameters.tex")
    assert "table-1-parameters.tex" in Path("out/tables.tex").read_text()
    run(STUDY)
    assert not list(Path("out/tables").glob("*parameters*"))


def test_not_run_is_no_failure():
    row = ["MN", failure("diverged"), *[failure("not run")] * 8]
    text = latex_table.table(Sheet("Wide", ["Method", *map(Text, "123456789")], [[row]], stubs=1))
    assert re.search(r"The method failed: \S+diverged\. There is no result: \S+not run\.", text)


def test_one_round_says_nothing_of_steadiness():
    text = setup_paragraph(results_of(cell("A", cpu=[{"cpu": 1.0, "waited": 0.9}])))
    assert "timed once" in text
    assert not re.search("steady|sure|repetition", text)


def test_only_sweeps_that_ran_are_counted(run):
    run(STUDY, "--sizes", 3)
    run(STUDY, "--sizes", 4, "--methods", "gn")
    assert "not run" in table("1.md")
    assert "ruled out" not in Path("out/setup.tex").read_text()


@pytest.mark.parametrize(
    ("problem", "caption"),
    [
        ("problem: random-ave, parameters: {sigma_min: 2}, sizes: 3", r"a random AVE with $\sigma_{\min}(A) = 2$"),
        ("problem: tridiagonal-ave, parameters: {below: -2}, sizes: 3", "a tridiagonal AVE with subdiagonal $-2$"),
        ("files: {M: my_matrix.csv}, solution: 1", "the given LCP with $n = 2$"),
    ],
)
def test_a_default_caption_has_no_name_from_the_code(run, problem, caption):
    Path("my_matrix.csv").write_text("4,1\n1,4\n")
    run(f"tables: {{{problem}}}\nmethods: gn")
    assert rf"\caption{{Numerical results for {caption}}}" in table("1.tex")


def test_a_history_names_its_instance_and_shows_each_last_step(run):
    methods = "[gn, mn, {name: sor-like, omega: 9, may_fail: true}]"
    problem = "{problem: random-ave, parameters: {sigma_min: 3}, instances: 2}"
    run(f"tables: {problem}\nsizes: 5\nomega: 0.1\nmethods: {methods}")
    (chart,) = charts_of(load_run("out")._results, "history", 1)
    assert "instance 1 of 2" in chart.caption
    assert "SOR-like diverged." in chart.caption
    newton, modified, _ = chart.series
    assert chart.y.limits[0] < newton.y[-1] < 1e-12
    assert modified.x[-1] < chart.x.limits[1]
