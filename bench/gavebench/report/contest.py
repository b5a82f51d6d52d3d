"""What each label of a run stands for, so that a referee can see whether the methods were treated alike."""

from collections import Counter
from collections.abc import Callable, Collection

from gavebench.config.schema import Config
from gavebench.config.values import Formula, FromZ, Grid, Normal, Start, Uniform, Values, listed
from gavebench.grouping import grouped
from gavebench.parameters.notation import count, number_text, symbol
from gavebench.report.document import Block, Paragraph, Sheet, joined, some_of, tables_text
from gavebench.report.whole_solvers import on_whole_solvers
from gavebench.results import Results, Row, Source
from gavebench.results.as_configured import settings_of
from gavebench.results.cautions import parameters_at_an_end
from gavebench.results.gaps import missing_from

_HEADER = ["Label", "Method", "Code", "Parameters", "Optimum at an edge", "Own start"]
_MOST_VALUES = 8
"""A longer list of a parameter's values is not written out."""


def contest_table(results: Results, rows: list[Row], built_in: Collection[str]) -> list[Block]:
    """Make a table with a line for each label, and add the notes that go with it.

    `built_in` names the methods that are gavebench's own on this machine.
    """
    # A cell that was never planned has only a place in its table.
    planned_keys = {cell.key for cell in results.info.cells}
    planned = [row for row in rows if row.source is not Source.PUBLISHED and row.cell.key in planned_keys]
    rows_by_method = grouped(rows, lambda row: row.cell.method.name)

    lines = []
    for label, label_rows in grouped(planned, lambda row: row.label).items():
        method = _described(label_rows, lambda row: row.cell.method.name)
        code = _described(label_rows, lambda row: _code_text(row, built_in))
        parameters = _described(label_rows, lambda row: _parameters_text(row, rows_by_method[row.cell.method.name]))
        start = _described(label_rows, lambda row: _own_start_text(row, results.info.config))
        lines.append([_label_text(label, label_rows), method, code, parameters, _edges_text(label_rows), start])

    blocks: list[Block] = [Sheet("What the labels stand for", _HEADER, [lines], prose=True)]
    sentences = on_whole_solvers(planned)
    if sentences:
        blocks.append(Paragraph(" ".join(sentences)))
    blocks += _on_methods_left_out(results)
    blocks.append(Paragraph(""))
    return blocks


def _on_methods_left_out(results: Results) -> list[Paragraph]:
    """Name each method that the config has and that was not run."""
    tables_by_label: dict[str, list[int]] = {}
    for number in results.tables:
        for label in missing_from(number, results).methods:
            tables_by_label.setdefault(label, []).append(number)
    return [
        Paragraph(f"The config also has {label} in {tables_text(numbers)}. It was not run.")
        for label, numbers in tables_by_label.items()
    ]


def _described(rows: list[Row], describe: Callable[[Row], str]) -> str:
    """Describe the rows in one text. If their descriptions differ, say where each of them holds."""
    rows_by_text = grouped(rows, describe)
    if len(rows_by_text) == 1:
        return describe(rows[0])

    tables = {row.cell.table for row in rows}
    tables_with_texts = {(row.cell.table, describe(row)) for row in rows}
    differs_within_a_table = len(tables_with_texts) > len(tables)
    parts = []
    for text, text_rows in rows_by_text.items():
        if differs_within_a_table:
            place = some_of(f"Table {row.cell.table}, {row.cell.case_text}" for row in text_rows)
        else:
            place = tables_text(row.cell.table for row in text_rows)
        parts.append(f"{text} ({place})")
    return "; ".join(parts)


def _label_text(label: str, rows: list[Row]) -> str:
    formulas = dict.fromkeys(row.cell.method.math for row in rows if row.cell.method.math)
    if not formulas:
        return label
    return f"{label}, typeset as {joined(formulas)}"


def _code_text(row: Row, built_in: Collection[str]) -> str:
    """Say who wrote the method."""
    method = row.cell.method
    if method.is_whole:
        return f"author's whole solver, in {method.language.capitalize()}"
    if not method.digest and method.name.removesuffix("+anderson") in built_in:
        return "built in"
    return "author's"


def _parameters_text(row: Row, method_rows: list[Row]) -> str:
    """Say how each parameter was chosen. `method_rows` are all the rows of the same method."""
    cell = row.cell
    parts = []
    for name, values in cell.parameters.items():
        parts.append(f"{symbol(name)} {_values_text(values)}")
    for name, default in cell.method.defaults.items():
        parts.append(f"{symbol(name)} fixed at its default {number_text(default)}")
    # A method that lacks the count to minimise is tuned for IT. A row that failed has no counts, so all rows are asked.
    if cell.swept and any(cell.minimize in other.outcome.counts for other in method_rows):
        parts.append(f"for the least {cell.minimize}")
    return ", ".join(parts) or "none"


def _values_text(values: Values) -> str:
    if isinstance(values, Formula):
        return f"by the formula {values.formula}"
    texts = [number_text(value) for value in listed(values)]
    if len(texts) == 1:
        return f"fixed at {texts[0]}"
    if isinstance(values, Grid):
        return f"swept over {values.start:.12g}:{values.step:.12g}:{values.stop:.12g}"
    if len(texts) > _MOST_VALUES:
        return f"swept over {len(texts)} values [{texts[0]}, {texts[1]}, …, {texts[-1]}]"
    return f"swept over [{', '.join(texts)}]"


def _edges_text(rows: list[Row]) -> str:
    """Say how often each parameter's optimum is at an edge of its grid, as in "ω in 2 of 5 sweeps"."""
    swept = [row for row in rows if row.optimum and row.is_solved and len(row.cell.choices()) > 1]
    if not swept:
        return "–"
    times_at_an_edge: Counter[str] = Counter()
    for row in swept:
        for name in parameters_at_an_end(row):
            times_at_an_edge[symbol(name)] += 1
    if not times_at_an_edge:
        return "no"
    sweeps = count(len(swept), "sweep")
    return ", ".join(f"{name} in {times} of {sweeps}" for name, times in times_at_an_edge.items())


def _own_start_text(row: Row, config: Config) -> str:
    """Say whether the method starts from another vector than its table does."""
    if row.cell.method.has_own_start:
        return "the function's own"
    settings = settings_of(row.cell, config) or config
    usual_start = _start_text(settings.start)
    start = _start_text(row.cell.start)
    if start == usual_start:
        return "no"
    return f"{start} in place of {usual_start}"


def _start_text(start: Start | None) -> str:
    match start:
        case FromZ():
            return f"z = {_start_text(start.z)}"
        case Uniform():
            return f"uniform in [{start.low:g}, {start.high:g}] with seed {start.seed}"
        case Normal():
            return f"normal ({start.mean:g}, {start.deviation:g}) with seed {start.seed}"
        case list() if any(start):
            entries = ", ".join(f"{entry:.12g}" for entry in start)
            return entries if len(start) == 1 else f"[{entries}, …]"
        case "inverse":
            return "A⁻¹b"
    return "0"
