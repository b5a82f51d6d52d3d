"""What a table says of one result."""

from gavebench.report.document import Marked, Symbolic
from gavebench.store.notation import it_text, res_text, symbol
from gavebench.store.rows import Row

DASH, FAR_MARK = "–", "†"
_RANKED = ("IT", "CPU")


def quantities(row: Row) -> dict[str, str]:
    """By name: the parameters, IT, CPU and RES, and how many instances were solved."""
    cell, outcome, seconds = row.cell, row.outcome, row.median()
    known = cell.fixed | row.parameters
    texts: dict[str, str] = {
        Symbolic(symbol(name) + "_exp" * (name in cell.swept)): str(known.get(name, DASH))
        for name in [*cell.parameters, *known]
    }
    texts["IT"] = it_text(outcome.it) if row.has_values else failure(outcome.status)
    texts["CPU"] = DASH if seconds is None else f"{seconds:.4f}"
    texts["RES"] = res_text(outcome.res if row.has_values else None) + f" {FAR_MARK}" * row.far_from_solution
    if cell.problem.instances > 1:
        texts["Solved"] = DASH if outcome.solved is None else f"{outcome.solved}/{cell.problem.instances}"
    return texts


def failure(status: str) -> str:
    return f"{DASH} ({status})"


def entries(rows: list[Row], bold: bool) -> dict[str, dict[str, str]]:
    """The quantities of each cell. `bold` marks the least IT and CPU on each problem, as they are printed."""
    texts = {row.cell.key: quantities(row) for row in rows}
    eligible = [row for row in rows if bold and row.converged and not row.far_from_solution]
    for name in _RANKED:
        values = {row.cell.key: float(text) for row in eligible if (text := texts[row.cell.key][name]) != DASH}
        for row in eligible:
            rivals = [values[r.cell.key] for r in eligible if r.cell.place == row.cell.place and r.cell.key in values]
            if rivals and values.get(row.cell.key) == min(rivals):
                texts[row.cell.key][name] = Marked(texts[row.cell.key][name])
    return texts
