"""A comparison as flat lines, for CSV files and data frames. The first side is called a, and the later one b."""

from gavebench.parameters.notation import settings_code
from gavebench.results import Row
from gavebench.results.comparisons import PARTS, Pairing
from gavebench.results.pairs import RELATIVE, Pair, compared_seconds
from gavebench.results.ratios import Ratio

_RELATIVE_BASIS = "relative time"


def overall_lines(pairings: list[Pairing]) -> list[dict[str, object]]:
    """Make the lines of overall.csv, one for each later side."""
    return [_overall_line(pairing) for pairing in pairings]


def _overall_line(pairing: Pairing) -> dict[str, object]:
    judged = pairing.judged()
    real = pairing.mean()
    low, high = judged.interval or (None, None)
    ratio = None
    verdict = None
    if real is not None:
        ratio = judged.value
        verdict = judged.verdict.value
    return {
        "a": pairing.base.name,
        "b": pairing.other.name,
        "ratio": ratio,
        "low": low,
        "high": high,
        "verdict": verdict,
        "basis": _basis(pairing),
        "real_ratio": _value_of(real),
        "machine_ratio": pairing.machine_part,
    }


def cell_lines(pairings: list[Pairing]) -> list[dict[str, object]]:
    """Make the lines of comparison.csv, one for each pair of cells. A pair that did different jobs has no ratio."""
    lines = []
    for pairing in pairings:
        for pair in [*pairing.pairs, *pairing.different_jobs]:
            lines.append(_cell_line(pairing, pair))
    return lines


def _cell_line(pairing: Pairing, pair: Pair) -> dict[str, object]:
    cell = pair.base.cell
    line: dict[str, object] = {
        "a": pairing.base.name,
        "b": pairing.other.name,
        "table": cell.table,
        "n": cell.problem.n,
        "method": cell.method.label,
        "omega": pair.base.parameters.get("omega"),
    }
    for part in PARTS:
        line[f"{part}_a"] = _seconds(pair.base, part)
        line[f"{part}_b"] = _seconds(pair.other, part)
        line[f"{part}_ratio"] = _value_of(pair.ratio(part))

    judged = pairing.judged([pair])
    low, high = judged.interval or (None, None)
    verdict = judged.verdict.value if pair.is_comparable else None
    return line | {
        "ratio_low": low,
        "ratio_high": high,
        "verdict": verdict,
        "same_result": pair.is_same_result,
        "relative_ratio": _value_of(pair.ratio(RELATIVE)),
        "basis": _basis(pairing),
        "problem_parameters": settings_code(cell.problem.parameters, exact=True),
        "parameters": settings_code(pair.base.parameters),
        "parameters_b": settings_code(pair.other.parameters),
        "case": cell.case_label,
    }


def plotted_lines(lines_of_cells: list[dict[str, object]]) -> list[dict[str, object]]:
    """Make the lines of ratios.csv. Each cell that has a verdict gets the ratio on which that verdict rests."""
    plotted = []
    for cell_line in lines_of_cells:
        if cell_line["verdict"] is None:
            continue
        line = {name: cell_line[name] for name in ("a", "b", "table", "n", "method", "basis")}
        if cell_line["basis"] == _RELATIVE_BASIS:
            line["ratio"] = cell_line["relative_ratio"]
        else:
            line["ratio"] = cell_line["cpu_ratio"]
        plotted.append(line)
    return plotted


def _basis(pairing: Pairing) -> str:
    """Name the kind of time that the verdict rests on."""
    if pairing.is_relative:
        return _RELATIVE_BASIS
    if pairing.has_yardsticks:
        return "real time"
    return "real time, no yardstick"


def _seconds(row: Row, part: str) -> float | None:
    """Return None for a row that was not timed, and for a part that took no time, as in a paper's rows."""
    if not row.repeats:
        return None
    return compared_seconds(row, part) or None


def _value_of(ratio: Ratio | None) -> float | None:
    return None if ratio is None else ratio.value
