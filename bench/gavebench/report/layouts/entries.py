"""What a table says of one result."""

import math
from collections.abc import Collection

from gavebench.config.schema import column_parts
from gavebench.parameters.formulas import QUANTITIES
from gavebench.parameters.notation import SHOWN_DIGITS, number_text, res_text, symbol
from gavebench.report.document import Text, bold, symbolic
from gavebench.report.formats.latex_math import formula
from gavebench.results import Results, Row, Source, State
from gavebench.results.best import best_entries
from gavebench.results.columns import MEASURES
from gavebench.store.cells import Cell, Place

DASH, FAR_MARK = "–", "†"
_SHIFTS = {"identity": ("ωI", r"\omega I"), "diagonal": ("ωD", r"\omega D"), "mhat": ("ωM̂", r"\omega \hat M")}
_PAPERS_DECIMALS, _MOST_DECIMALS = 4, 6
Entries = dict[Row, dict[str, str]]
"""For each row, its texts by heading."""


def entries(results: Results, rows: list[Row], *, with_parameters: bool = True) -> Entries:
    """Times get as many decimals as give the least of them two digits."""
    info = results.info.tables[rows[0].cell.table]
    least = min((seconds for row in rows if (seconds := row.seconds())), default=1.0)
    decimals = min(max(1 - math.floor(math.log10(least)), _PAPERS_DECIMALS), _MOST_DECIMALS)
    best = best_entries(rows, results.accuracy, decimals) if info.bold else set()
    has_means = any(row.cell.problem.instances > 1 for row in rows)
    columns = info.columns or ["it", "cpu", "res", *(["solved"] if has_means else [])]
    columns = [name for name in columns if name not in _shared(results, rows)] or ["it"]
    with_parameters = with_parameters and not has_parameters_apart(results, rows)
    found: Entries = {}
    for row in rows:
        found[row] = parameter_texts(row) if with_parameters else {}
        for name, text in measure_texts(results, row, columns, decimals).items():
            found[row][info.headings.get(name) or heading_of(name)] = bold(text, (row, column_parts(name)[0]) in best)
    return found


def has_parameters_apart(results: Results, rows: list[Row]) -> bool:
    """A replay at published parameters keeps them, since table-N-parameters has only ours."""
    return results.info.tables[rows[0].cell.table].parameters_apart and rows[0].source is not Source.PUBLISHED


def problem_entries(results: Results, rows: list[Row]) -> dict[str, dict[Place, str]]:
    """The quantities that are the same for all methods. By heading, each has a text for each problem."""
    found: dict[str, dict[Place, str]] = {}
    for name in _shared(results, rows):
        texts = found[heading_of(name)] = dict.fromkeys((row.cell.place for row in rows), DASH)
        texts |= {row.cell.place: quantity_text(results, row, name) for row in rows if row.quantities}
    return found


def _shared(results: Results, rows: list[Row]) -> list[str]:
    names = [name for name in rows[0].cell.shown_quantities if all(name not in row.outcome.counts for row in rows)]
    known = [row for row in rows if row.quantities]
    texts = {name: {(row.cell.place, quantity_text(results, row, name)) for row in known} for name in names}
    return [name for name in names if len(texts[name]) == len({row.cell.place for row in known})]


def quantity_text(results: Results, row: Row, name: str) -> str:
    """Of a norm, an eigenvalue or a user's measure."""
    if (found := results.values[row].get(name)) is None:
        return DASH
    return number(found, "count" if isinstance(found, int) else ".4f" if 0.01 <= abs(found) < 1e4 else ".2e")


def without_dashes(texts: Entries, rows: list[Row], left_out: Collection[str] = ()) -> list[str]:
    """The headings that say something of these rows. Where all of them failed, that is the one with the reason.

    Where none says anything, the dashes stay, or the rows would leave the table.
    """
    headings = list(dict.fromkeys(heading for row in rows for heading in texts[row] if heading not in left_out))
    if not any(row.outcome.met_test for row in rows):
        return [heading for heading in headings if Text(texts[rows[0]].get(heading, "")).failure]
    return [heading for heading in headings if any(texts[row].get(heading, DASH) != DASH for row in rows)] or headings


def parameter_texts(row: Row) -> dict[str, str]:
    cell, known = row.cell, row.cell.fixed | row.parameters
    headings = {
        name: symbolic(symbol(name) + ("_exp" if name in cell.swept else "")) for name in [*cell.parameters, *known]
    }
    return {
        heading: parameter_value(cell, name, known[name]) if name in known else DASH
        for name, heading in headings.items()
    }


def parameter_value(cell: Cell, name: str, given: object) -> Text:
    """A built-in method's shift is written as mathematics, and a matrix is never called by its file."""
    if name == "shift" and cell.method.has_shift:
        if name in cell.matrix_digests:
            return Text("ωP", symbolic=True, math=r"\omega P")
        text, latex = _SHIFTS[str(given)]
        return Text(text, math=latex, plain=str(given))
    return Text("given") if name in cell.matrix_digests else value(given)


def measure_texts(results: Results, row: Row, columns: list[str], decimals: int = _PAPERS_DECIMALS) -> dict[str, str]:
    """By column. Whichever are shown, a failure gives its reason and a result far from a solution its mark."""
    texts = {name: _text(results, row, name, decimals) for name in columns}
    first = next((name for name in columns if column_parts(name)[0] == "it"), columns[0])
    if not row.outcome.met_test:
        texts[first] = failure(row.outcome.status)
    elif row.state is State.FAR:
        marked = "res" if "res" in texts else columns[0]
        texts[marked] = far(texts[marked])
    elif row.state is State.PARTLY_SOLVED and "solved" not in texts:
        entry = Text(texts[columns[0]])
        texts[columns[0]] = Text(f"{entry} ({row.solved_count} solved)", is_number=True, is_time=entry.is_time)
    return texts


def failure(status: str) -> Text:
    return Text(f"{DASH} ({status})", failure=status)


def far(text: str) -> Text:
    return Text(f"{text} {FAR_MARK}", mark=FAR_MARK, before=text, is_number=True, is_time=Text(text).is_time)


def value(given: object, digits: int = SHOWN_DIGITS) -> Text:
    """A parameter's."""
    text = number_text(given, digits)
    if isinstance(given, str | bool):
        return Text(text)
    return Text(text, is_number=True, decimals=None if "e" in text else len(text.partition(".")[2]))


def number(given: float, form: str = "count") -> Text:
    """A count is whole, or a mean over instances. A number that its form would show as zero gets an exponent."""
    decimals = (0 if isinstance(given, int) else 2) if form == "count" else int(form[1:-1])
    if form.endswith("e") or 0 < abs(given) < 10.0**-decimals:
        return Text(res_text(given), is_number=True)
    return Text(f"{given:.{decimals}f}", is_number=True, decimals=decimals)


def _text(results: Results, row: Row, name: str, decimals: int) -> str:
    found = results.values[row].get(name)
    if name == "solved":
        return Text(f"{found}/{row.cell.problem.instances}", is_number=True) if row.is_run else DASH
    if len(parts := column_parts(name)) > 1:
        steps, count = (_text(results, row, part, decimals) for part in parts)
        return steps if count == DASH else Text(f"{steps} ({count})", is_number=True)
    if name in row.cell.shown_quantities or (name in row.cell.measure_digests and row.outcome.met_test):
        return quantity_text(results, row, name)
    if found is None or not row.outcome.met_test:
        return DASH
    form = MEASURES[name].form if name in MEASURES else "count"
    if form == "time":
        return Text(f"{found:.{decimals}f}", is_number=True, is_time=True, decimals=decimals)
    return number(found, form)


def heading_of(name: str) -> str:
    if len(parts := column_parts(name)) > 1:
        return f"IT ({parts[1]})"
    if name in QUANTITIES:
        return Text(QUANTITIES[name], symbolic=True, math=r"\nu" if name == "nu" else formula(name))
    if name in MEASURES:
        return Text(MEASURES[name].heading, is_time=MEASURES[name].form == "time")
    return name
