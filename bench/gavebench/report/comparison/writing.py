"""A comparison as files and flat lines."""

from pathlib import Path

from gavebench.parameters.notation import settings_code
from gavebench.report.comparison.answer import answer, machines_table
from gavebench.report.comparison.details import details, side_by_side
from gavebench.report.comparison.figures import comparison_charts
from gavebench.report.document import Fold, Heading
from gavebench.report.figures.files import FigureFiles
from gavebench.report.formats import csv, html, latex, latex_table, markdown
from gavebench.results.comparisons import PARTS, RELATIVE, Pair, Pairing
from gavebench.system.saving import write_file

_RELATIVE_BASIS = "relative time"


def write_comparison(pairings: list[Pairing], folder: Path) -> None:
    figures, tables = FigureFiles(folder, ""), side_by_side(pairings)
    blocks = [Heading("Timings compared", 1), Heading("The answer"), *answer(pairings)]
    blocks += [*map(figures.add, comparison_charts(pairings)), Fold("The study's tables", [*tables.values()])]
    blocks += details(pairings)
    files = {
        f"comparison.{suffix}": form.document(blocks)
        for suffix, form in (("html", html), ("md", markdown), ("tex", latex))
    }
    for name, sheet in {
        "machines": machines_table(pairings),
        **{f"cpu-table-{k}": each for k, each in tables.items()},
    }.items():
        files |= {f"{name}.tex": latex_table.table(sheet), f"{name}.csv": csv.table(sheet)}
    lines, plotted = cell_lines(pairings), []
    for line in (line for line in lines if line["verdict"]):
        ratio = line["relative_ratio" if line["basis"] == _RELATIVE_BASIS else "cpu_ratio"]
        plotted.append({name: line[name] for name in ("a", "b", "table", "n", "method", "basis")} | {"ratio": ratio})
    for name, own in (("comparison", lines), ("overall", overall_lines(pairings)), ("ratios", plotted)):
        files[f"{name}.csv"] = csv.records(own)
    for name, content in (figures.files | files).items():
        write_file(folder / name, content)


def cell_lines(pairings: list[Pairing]) -> list[dict[str, object]]:
    return [_cell_line(pairing, pair) for pairing in pairings for pair in [*pairing.pairs, *pairing.different_jobs]]


def overall_lines(pairings: list[Pairing]) -> list[dict[str, object]]:
    lines: list[dict[str, object]] = []
    for pairing in pairings:
        ratio, real = pairing.judged(), pairing.mean()
        low, high = ratio.interval or (None, None)
        sides = {"a": pairing.base.name, "b": pairing.other.name}
        verdict = {"ratio": real and ratio.value, "low": low, "high": high, "verdict": real and ratio.verdict.value}
        behind = {"basis": _basis(pairing), "real_ratio": real and real.value, "machine_ratio": pairing.machine_part}
        lines.append({**sides, **verdict, **behind})
    return lines


def _basis(pairing: Pairing) -> str:
    if pairing.is_relative:
        return _RELATIVE_BASIS
    return "real time" if pairing.has_yardsticks else "real time, no yardstick"


def _cell_line(pairing: Pairing, pair: Pair) -> dict[str, object]:
    base, cell, judged = pair.base, pair.base.cell, pairing.judged([pair])
    line: dict[str, object] = {"a": pairing.base.name, "b": pairing.other.name, "table": cell.table}
    line |= {"n": cell.problem.n, "method": cell.method.label, "omega": base.parameters.get("omega")}
    for part in PARTS:
        line[f"{part}_a"], line[f"{part}_b"] = (row.seconds(part, pair.statistic) or None for row in (base, pair.other))
        line[f"{part}_ratio"] = ratio.value if (ratio := pair.ratio(part)) else None
    low, high = judged.interval or (None, None)
    return line | {
        "ratio_low": low,
        "ratio_high": high,
        "verdict": judged.verdict.value if pair.is_comparable else None,
        "same_result": pair.is_same_result,
        "relative_ratio": ratio.value if (ratio := pair.ratio(RELATIVE)) else None,
        "basis": _basis(pairing),
        "problem_parameters": settings_code(cell.problem.parameters, exact=True),
        "parameters": settings_code(base.parameters),
        "parameters_b": settings_code(pair.other.parameters),
        "case": cell.case_label,
    }
