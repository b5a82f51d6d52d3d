"""What the reader of a run should be warned of."""

from collections.abc import Iterator
from typing import NamedTuple

from gavebench.grouping import grouped
from gavebench.methods.statuses import Status
from gavebench.parameters.notation import count, res_text, settings_text, symbol
from gavebench.report.document import cells_text, joined, some_of, tables_text
from gavebench.report.other_solutions import on_other_solutions
from gavebench.report.timings import invalid_times
from gavebench.report.whole_solvers import on_loops_in_a_step
from gavebench.results import Results, Row, State, cautions

_MOST_NAMES = 3
"""A warning about more rows than this counts them, and does not name each."""


class _Edge(NamedTuple):
    """A parameter whose best value in a row is the least or the greatest that the sweep had."""

    row: Row
    parameter: str


def warnings(results: Results) -> list[str]:
    """List all warnings of a run. A warning that holds for several rows is given once."""
    return [
        *invalid_times(results.rows),
        *_on_unsteady_counts(results.rows),
        *on_loops_in_a_step(results.rows),
        *_on_troubles(results.rows),
        *_on_edges(results.own),
        *on_other_solutions(results),
        *_on_unknown_counts(results),
        *_on_timing(results.rows),
    ]


def _on_unsteady_counts(rows: list[Row]) -> Iterator[str]:
    for label, label_rows in grouped(rows, lambda row: row.label).items():
        for name in label_rows[0].unsteady_counts:
            text = f"The count {name!r} of {label} is left out: it differs between equal solves, as a time does."
            if any(row.cell.minimize == name and row.optimum for row in label_rows):
                text += " The sweeps minimised it, so chance chose their optima. Minimise another count."
            yield text


def _on_troubles(rows: list[Row]) -> Iterator[str]:
    """Yield a sentence for each thing that went wrong, with the rows in which it did."""
    rows_by_trouble: dict[str, list[Row]] = {}
    for row in rows:
        for trouble in _troubles_of(row):
            rows_by_trouble.setdefault(trouble, []).append(row)
    for trouble, troubled_rows in rows_by_trouble.items():
        yield f"{_places_text(troubled_rows)}: {trouble}."


def _troubles_of(row: Row) -> Iterator[str]:
    failure = _failure_text(row)
    if failure:
        yield failure
    if cautions.has_unequal_repeats(row):
        yield "the repeats did not all take the same number of steps"

    # A point that ended as the row itself did is covered by the row's failure.
    outcome = row.outcome
    unjudged = [point for point in row.unjudged_points if outcome.met_test or point.status != outcome.status]
    if unjudged:
        cause = unjudged[0].message or Status.TIME_LIMIT
        yield f"{count(len(unjudged), 'other point')} could not be judged ({cause})"
    barred = cautions.barred_points(row)
    if barred:
        example = f"{settings_text(barred[0].parameters)} ({barred[0].message})"
        yield f"{count(len(barred), 'other point')} failed before any step, as at {example}"

    quantity_errors = [record.message for record in row.quantities if record.message]
    if quantity_errors and row.cell.shown_quantities:
        yield quantity_errors[0]
    measure_errors = [record.message for record in row.measured if record.message]
    if measure_errors:
        yield f"a measure failed ({measure_errors[0]})"


def _failure_text(row: Row) -> str:
    """Say how a row failed to be solved. The text is empty if it did not fail, or if the config expects that."""
    if row.cell.method.may_fail and not row.has_error:
        return ""
    outcome = row.outcome

    if row.state is State.FAR:
        ending = "the function stopped" if row.cell.method.is_whole else "the test was met"
        return f"{ending}, but the true relative residual is {res_text(outcome.relative)}"

    if row.state is State.PARTLY_SOLVED:
        text = f"only {row.solved_count} of {row.cell.problem.instances} instances were solved"
        if outcome.message:
            text += f" ({outcome.message})"
        return text

    if row.state is State.FAILED:
        text = "the method failed"
        if row.points and not any(point.met_test for point in row.points):
            text += " at every point tried"
        if outcome.message:
            return f"{text} ({outcome.status}: {outcome.message})"
        return f"{text} ({outcome.status})"
    return ""


def _on_edges(rows: list[Row]) -> list[str]:
    """Say in one sentence where the best value of a parameter is at the edge of its grid."""
    edges = []
    for row in rows:
        edges += [_Edge(row, parameter) for parameter in cautions.parameters_at_an_end(row)]
    if not edges:
        return []

    advice = "is at the edge of the grid or list; a wider one may hold a better."
    if len(edges) == 1:
        edge = edges[0]
        return [f"{edge.row.name}: the best {symbol(edge.parameter)} {advice}"]

    places = []
    by_method_and_parameter = grouped(edges, lambda edge: (edge.row.cell.method.label, edge.parameter))
    for (label, parameter), like_edges in by_method_and_parameter.items():
        tables = tables_text(edge.row.cell.table for edge in like_edges)
        places.append(f"{symbol(parameter)} of {label} in {tables}")
    cells = count(len({edge.row for edge in edges}), "cell")
    return [f"In {cells} the best value ({some_of(places, most=20)}) {advice}"]


def _on_unknown_counts(results: Results) -> Iterator[str]:
    """Yield a sentence for each count that the config names and that no method has."""
    for table, name in cautions.unknown_columns(results):
        columns: list[str] = []
        for row in results.tables[table]:
            columns.extend(results.values[row])
        distinct_columns = dict.fromkeys(columns)
        yield f"Table {table}: no method has a count {name!r}. The columns are {', '.join(distinct_columns)}."
    for name in cautions.unknown_minimized(results):
        yield f"No method has a count {name!r} to minimise, so the sweeps minimised IT."


def _on_timing(rows: list[Row]) -> Iterator[str]:
    """Say which rows are not timed yet, and how many were timed on a busy machine."""
    unfinished = [row for row in rows if not row.is_timed]
    if unfinished:
        yield (
            f"{count(len(unfinished), 'result')} still to come: {_places_text(unfinished)}. "
            "Run again on this folder, with flags that include them."
        )
    disturbed = [row for row in rows if row.was_disturbed]
    if disturbed:
        yield (
            f"Other processes took the cores during the timing of {cells_text(disturbed)}. "
            "Run again with --retime on an idle machine."
        )


def _places_text(rows: list[Row]) -> str:
    """Name a few rows. Sum up many, as in "12 cells of MN and SSMN in Tables 1, 2"."""
    names = dict.fromkeys(row.name for row in rows)
    if len(names) <= _MOST_NAMES:
        return "; ".join(names)
    labels = joined(dict.fromkeys(row.label for row in rows))
    tables = tables_text(row.cell.table for row in rows)
    return f"{cells_text(rows)} of {labels} in {tables}"
