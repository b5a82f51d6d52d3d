"""What the reader of a run should be warned of."""

from collections.abc import Iterator

from gavebench.grouping import grouped
from gavebench.methods.statuses import Status
from gavebench.parameters.notation import count, res_text, settings_text, symbol
from gavebench.report.document import joined, some_of, tables_text
from gavebench.report.other_solutions import on_other_solutions
from gavebench.report.timings import invalid_times
from gavebench.report.whole_solvers import on_loops_in_a_step
from gavebench.results import Results, Row, State, cautions


def warnings(results: Results) -> list[str]:
    """Like warnings are gathered into one line."""
    found = invalid_times(results.rows)
    found += _on_unsteady_counts(results.rows)
    found += on_loops_in_a_step(results.rows)
    causes = [(cause, row) for row in results.rows for cause in _causes(row)]
    for cause, own in grouped(causes, lambda pair: pair[0]).items():
        found.append(f"{_places([row for _, row in own])}: {cause}.")
    if ends := [(row, name) for row in results.own for name in cautions.parameters_at_an_end(row)]:
        found.append(_on_ends(ends))
    found += on_other_solutions(results)
    for table, name in cautions.unknown_columns(results):
        known = dict.fromkeys(each for row in results.tables[table] for each in results.values[row])
        found.append(f"Table {table}: no method has a count {name!r}. The columns are {', '.join(known)}.")
    for name in cautions.unknown_minimized(results):
        found.append(f"No method has a count {name!r} to minimise, so the sweeps minimised IT.")
    if unfinished := [row for row in results.rows if not row.is_timed]:
        advice = "Run again on this folder, with flags that include them"
        found.append(f"{count(len(unfinished), 'result')} still to come: {_places(unfinished)}. {advice}.")
    if disturbed := {row.cell.key for row in results.rows if row.was_disturbed}:
        advice = "Run again with --retime on an idle machine"
        found.append(f"Other processes took the cores during the timing of {count(len(disturbed), 'cell')}. {advice}.")
    return found


def _on_unsteady_counts(rows: list[Row]) -> Iterator[str]:
    for label, own in grouped(rows, lambda row: row.label).items():
        for name in own[0].unsteady_counts:
            text = f"The count {name!r} of {label} is left out: it differs between equal solves, as a time does."
            if any(row.cell.minimize == name and row.optimum for row in own):
                text += " The sweeps minimised it, so chance chose their optima. Minimise another count."
            yield text


def _places(rows: list[Row]) -> str:
    names = list(dict.fromkeys(row.name for row in rows))
    if len(names) <= 3:
        return "; ".join(names)
    labels = joined(dict.fromkeys(row.label for row in rows))
    cells = count(len({row.cell.key for row in rows}), "cell")
    return f"{cells} of {labels} in {tables_text(row.cell.table for row in rows)}"


def _on_ends(ends: list[tuple[Row, str]]) -> str:
    advice = "is at the edge of the grid or list; a wider one may hold a better."
    if len(ends) == 1:
        return f"{ends[0][0].name}: the best {symbol(ends[0][1])} {advice}"
    parts = [
        f"{symbol(name)} of {label} in {tables_text(row.cell.table for row, _ in own)}"
        for (label, name), own in grouped(ends, lambda end: (end[0].cell.method.label, end[1])).items()
    ]
    return f"In {count(len({row for row, _ in ends}), 'cell')} the best value ({some_of(parts, 20)}) {advice}"


def _causes(row: Row) -> Iterator[str]:
    outcome = row.outcome
    if row.cell.method.may_fail and not row.has_error:
        pass  # the config expects a failure, and the table shows it
    elif row.state is State.FAR:
        stop = "the function stopped" if row.cell.method.is_whole else "the test was met"
        yield f"{stop}, but the true relative residual is {res_text(outcome.relative)}"
    elif row.state is State.PARTLY_SOLVED:
        cause = f" ({outcome.message})" if outcome.message else ""
        yield f"only {row.solved_count} of {row.cell.problem.instances} instances were solved{cause}"
    elif row.state is State.FAILED:
        where = " at every point tried" if row.points and not any(point.met_test for point in row.points) else ""
        yield f"the method failed{where} ({': '.join(filter(None, [outcome.status, outcome.message]))})"
    if cautions.has_unequal_repeats(row):
        yield "the repeats did not all take the same number of steps"
    if lost := [point for point in row.unjudged_points if point.status != outcome.status or outcome.met_test]:
        yield f"{count(len(lost), 'other point')} could not be judged ({lost[0].message or Status.TIME_LIMIT})"
    if barred := cautions.barred_points(row):
        first = f"{settings_text(barred[0].parameters)} ({barred[0].message})"
        yield f"{count(len(barred), 'other point')} failed before any step, as at {first}"
    if message := next((each.message for each in row.quantities if each.message and row.cell.shown_quantities), ""):
        yield message
    if message := next((each.message for each in row.measured if each.message), ""):
        yield f"a measure failed ({message})"
