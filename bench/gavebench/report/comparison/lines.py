"""A comparison as flat lines, for CSV files and data frames."""

from gavebench.parameters.notation import settings_code
from gavebench.results.comparisons import PARTS, RELATIVE, Pair, Pairing, compared_seconds

RELATIVE_BASIS = "relative time"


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
        return RELATIVE_BASIS
    return "real time" if pairing.has_yardsticks else "real time, no yardstick"


def _cell_line(pairing: Pairing, pair: Pair) -> dict[str, object]:
    base, cell, judged = pair.base, pair.base.cell, pairing.judged([pair])
    line: dict[str, object] = {"a": pairing.base.name, "b": pairing.other.name, "table": cell.table}
    line |= {"n": cell.problem.n, "method": cell.method.label, "omega": base.parameters.get("omega")}
    for part in PARTS:
        for side, row in (("a", base), ("b", pair.other)):
            seconds = compared_seconds(row, part) if row.repeats else None
            line[f"{part}_{side}"] = seconds or None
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
