"""What each label of a run stands for, so that a referee can see whether the methods were treated alike."""

from collections.abc import Callable, Collection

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
_MOST_VALUES = 8  # of a list, that are written out


def contest_table(results: Results, rows: list[Row], built_in: Collection[str]) -> list[Block]:
    """A line for each label. `built_in` names the methods that are gavebench's own here."""

    def code(row: Row) -> str:
        method = row.cell.method
        if method.is_whole:
            return f"author's whole solver, in {method.language.capitalize()}"
        return "built in" if not method.digest and method.name.removesuffix("+anderson") in built_in else "author's"

    def parameters(row: Row) -> str:
        """A method that lacks the count to minimise is tuned for IT. A row that failed cannot show which it is."""
        alike = [each for each in rows if each.cell.method.name == row.cell.method.name]
        return _parameters(row, any(row.cell.minimize in each.outcome.counts for each in alike))

    def own_start(row: Row) -> str:
        if row.cell.method.has_own_start:
            return "the function's own"
        config = results.info.config
        start, usual = _start(row.cell.start), _start((settings_of(row.cell, config) or config).start)
        return "no" if start == usual else f"{start} in place of {usual}"

    # A cell that was never planned has only a place in its table.
    keys, lines = {cell.key for cell in results.info.cells}, []
    planned = [row for row in rows if row.source is not Source.PUBLISHED and row.cell.key in keys]
    for label, own in grouped(planned, lambda row: row.label).items():
        facts = [_by_table(own, each) for each in (lambda row: row.cell.method.name, code, parameters)]
        maths = joined(dict.fromkeys(row.cell.method.math for row in own if row.cell.method.math))
        lines.append(
            [f"{label}, typeset as {maths}" if maths else label, *facts, _edges(own), _by_table(own, own_start)]
        )
    blocks: list[Block] = [Sheet("What the labels stand for", _HEADER, [lines], prose=True)]
    if sentences := on_whole_solvers(planned):
        blocks.append(Paragraph(" ".join(sentences)))
    left_out = [(label, number) for number in results.tables for label in missing_from(number, results).methods]
    for label, pairs in grouped(left_out, lambda pair: pair[0]).items():
        blocks.append(Paragraph(f"The config also has {label} in {tables_text(n for _, n in pairs)}. It was not run."))
    return [*blocks, Paragraph("")]


def _by_table(rows: list[Row], describe: Callable[[Row], str]) -> str:
    texts = grouped(rows, describe)
    if len(texts) == 1:
        return next(iter(texts))
    places = {text: tables_text(row.cell.table for row in own) for text, own in texts.items()}
    if len({(row.cell.table, describe(row)) for row in rows}) > len({row.cell.table for row in rows}):
        places = {
            text: some_of(f"Table {row.cell.table}, {row.cell.case_text}" for row in own) for text, own in texts.items()
        }
    return "; ".join(f"{text} ({place})" for text, place in places.items())


def _parameters(row: Row, minimizes_a_count: bool) -> str:
    cell = row.cell
    parts = [f"{symbol(name)} {_values(values)}" for name, values in cell.parameters.items()]
    parts += [f"{symbol(name)} fixed at its default {number_text(each)}" for name, each in cell.method.defaults.items()]
    if cell.swept and minimizes_a_count:
        parts.append(f"for the least {cell.minimize}")
    return ", ".join(parts) or "none"


def _values(values: Values) -> str:
    texts = list(map(number_text, listed(values)))
    if isinstance(values, Formula):
        return f"by the formula {values.formula}"
    if len(texts) == 1:
        return f"fixed at {texts[0]}"
    if isinstance(values, Grid):
        return f"swept over {values.start:.12g}:{values.step:.12g}:{values.stop:.12g}"
    if len(texts) > _MOST_VALUES:
        return f"swept over {len(texts)} values [{texts[0]}, {texts[1]}, …, {texts[-1]}]"
    return f"swept over [{', '.join(texts)}]"


def _edges(rows: list[Row]) -> str:
    if not (swept := [row for row in rows if row.optimum and row.is_solved and len(row.cell.choices()) > 1]):
        return "–"
    names = [symbol(name) for row in swept for name in parameters_at_an_end(row)]
    return (
        ", ".join(f"{name} in {names.count(name)} of {count(len(swept), 'sweep')}" for name in dict.fromkeys(names))
        or "no"
    )


def _start(start: Start | None) -> str:
    match start:
        case FromZ():
            return f"z = {_start(start.z)}"
        case Uniform():
            return f"uniform in [{start.low:g}, {start.high:g}] with seed {start.seed}"
        case Normal():
            return f"normal ({start.mean:g}, {start.deviation:g}) with seed {start.seed}"
        case list() if any(start):
            entries = ", ".join(f"{entry:.12g}" for entry in start)
            return entries if len(start) == 1 else f"[{entries}, …]"
    return "A⁻¹b" if start == "inverse" else "0"
