"""What a table says of one result."""

import math

from gavebench.report.document import Marked, Symbolic
from gavebench.store.notation import it_text, number_text, res_text, symbol
from gavebench.store.records import TableInfo
from gavebench.store.rows import Row, grouped

DASH, FAR_MARK = "–", "†"
_HEADINGS = {
    "it": "IT",
    "cpu": "CPU",
    "res": "RES",
    "solved": "Solved",
    "error": "Error",
    "cpu_factorization": "CPU, set-up",
    "cpu_iteration": "CPU, steps",
    "cpu_process": "CPU, process",
}
_SMALL_NUMBERS = ("res", "error", "complementarity", "relative_residual")
_PAPERS_DECIMALS, _MOST_DECIMALS = 4, 6


def parameter_texts(row: Row) -> dict[str, str]:
    cell = row.cell
    known = cell.fixed | row.parameters
    return {parameter_heading(row, name): number_text(known.get(name, DASH)) for name in [*cell.parameters, *known]}


def parameter_heading(row: Row, name: str) -> str:
    return Symbolic(f"{symbol(name)}_exp" if name in row.cell.swept else symbol(name))


def measurement_texts(row: Row, columns: list[str] | None = None, decimals: int = _PAPERS_DECIMALS) -> dict[str, str]:
    """By heading. `decimals` are those of a time."""
    if not columns:
        columns = ["it", "cpu", "res", "solved"] if row.cell.problem.instances > 1 else ["it", "cpu", "res"]
    texts = {name: _text(row, name, decimals) for name in columns}
    # Whichever columns are shown, a failure gives its reason and a result far from a solution its mark.
    if not row.outcome.met_test:
        texts["it" if "it" in texts else columns[0]] = failure(row.outcome.status)
    elif row.is_far:
        texts["res" if "res" in texts else columns[0]] += f" {FAR_MARK}"
    elif not row.is_solved and "solved" not in texts:
        texts[columns[0]] += f" ({row.solved_count} solved)"
    return {_HEADINGS.get(name, name): text for name, text in texts.items()}


def _text(row: Row, name: str, decimals: int) -> str:
    value = row.measurements.get(name)
    if name == "solved":
        return f"{value}/{row.cell.problem.instances}" if row.is_finished else DASH
    if value is None or not row.outcome.met_test:
        return DASH
    if name.startswith("cpu"):
        return f"{value:.{decimals}f}"
    return res_text(value) if name in _SMALL_NUMBERS or 0 < abs(value) < 0.01 else it_text(value)


def failure(status: str) -> str:
    return f"{DASH} ({status})"


def entries(rows: list[Row], info: TableInfo) -> dict[str, dict[str, str]]:
    """The texts of each cell, by heading. Times get as many decimals as give the least of them two digits."""
    least = min((seconds for row in rows if (seconds := row.median())), default=1.0)
    decimals = min(max(1 - math.floor(math.log10(least)), _PAPERS_DECIMALS), _MOST_DECIMALS)
    texts = {row.cell.key: parameter_texts(row) | measurement_texts(row, info.columns, decimals) for row in rows}
    if info.bold:
        for rivals in grouped(rows, lambda row: row.cell.place).values():
            _mark_least(rivals, texts, decimals)
    return texts


def _mark_least(rivals: list[Row], texts: dict[str, dict[str, str]], decimals: int) -> None:
    """The least IT and CPU as they are printed, among the methods that solve the most."""
    most = max(row.solved_count for row in rivals)
    leaders = [row for row in rivals if row.solved_count == most > 0]
    for name in ("it", "cpu"):
        printed = {row.cell.key: _text(row, name, decimals) for row in leaders}
        values = {key: float(text) for key, text in printed.items() if text != DASH}
        for key, value in values.items():
            if value == min(values.values()) and _HEADINGS[name] in texts[key]:
                texts[key][_HEADINGS[name]] = Marked(texts[key][_HEADINGS[name]])
