"""What the reader of a run should be warned of, and whether its times can be trusted."""

from collections.abc import Iterator

from gavebench.grouping import grouped
from gavebench.methods.statuses import Status
from gavebench.parameters.notation import count, res_text, settings_text, symbol
from gavebench.report.document import Block, Paragraph, joined, some_of, tables_text
from gavebench.report.machines import yardstick_text
from gavebench.results import Results, Row, State, cautions
from gavebench.results.steadiness import Trust, Yardstick, trust_in

_UNSURE = {"least": "no second sample is within 5% of the least", "median": "the samples spread by over 25%"}
_TRUST = {
    Trust.NOT_TIMED: Paragraph("Nothing has been timed.", "mixed"),
    Trust.ONE_SAMPLE: Paragraph("Unknown: one sample says nothing of the noise.", "mixed"),
    Trust.DISTURBED: Paragraph("No: other processes took the cores.", "bad"),
    Trust.NO_YARDSTICK: Paragraph(
        "Unknown: with no yardstick, a change in the machine's speed would not show.", "mixed"
    ),
    Trust.VARIED: Paragraph("Trust ratios more than seconds: the machine's speed varied.", "mixed"),
    Trust.STEADY: Paragraph("Yes: the machine kept a steady speed.", "good"),
}


def warnings(results: Results) -> list[str]:
    """Like warnings are gathered into one line."""
    found = []
    causes = [(cause, row) for row in results.rows for cause in _causes(row)]
    for cause, own in grouped(causes, lambda pair: pair[0]).items():
        found.append(f"{_places([row for _, row in own])}: {cause}.")
    if ends := [(row, name) for row in results.own for name in cautions.parameters_at_an_end(row)]:
        found.append(_on_ends(ends))
    for table, name in cautions.unknown_columns(results):
        known = dict.fromkeys(each for row in results.tables[table] for each in results.values[row])
        found.append(f"Table {table}: no method has a count {name!r}. The columns are {', '.join(known)}.")
    for name in cautions.unknown_minimized(results):
        found.append(f"No method has a count {name!r} to minimise, so the sweeps minimised IT.")
    if unfinished := sum(not row.is_timed for row in results.rows):
        found.append(f"{count(unfinished, 'result')} still to come: run again on this folder, with the flags for them.")
    if disturbed := {row.cell.key for row in results.rows if row.was_disturbed}:
        advice = "Run again with --retime on an idle machine"
        found.append(f"Other processes took the cores during the timing of {count(len(disturbed), 'cell')}. {advice}.")
    if noisy := {row.cell.key for row in results.rows if row.is_noisy} - disturbed:
        cause = _UNSURE[results.info.config.timing.statistic]
        advice = "Such a cell is marked noisy in results.csv. Add samples with --repeats, or use --retime"
        found.append(f"The CPU is unsure, since {cause} in {count(len(noisy), 'cell')}. {advice}.")
    return found


def on_timings(results: Results) -> list[Block]:
    answer = _TRUST[trust_in(results.rows)]
    if not (timed := [row for row in results.rows if row.repeats]):
        return [answer]
    cells, noisy = {row.cell.key for row in timed}, {row.cell.key for row in timed if row.is_noisy}
    fewest, yardstick = min(len(row.repeats) for row in timed), Yardstick.of(timed)
    text = f"Each time is the {timed[0].statistic} of at least {count(fewest, 'sample')}."
    text += f" It is unsure in {len(noisy)} of {count(len(cells), 'cell')}." if fewest > 1 else ""
    if yardstick:
        text += f" A fixed piece of work beside each solve, the yardstick, took {yardstick_text(yardstick)}."
    return [answer, Paragraph(text)]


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
    if row.state is State.FAR:
        yield f"the test was met, but the true relative residual is {res_text(outcome.relative)}"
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
    if message := next((each.message for each in row.measured if each.message), ""):
        yield f"a measure failed ({message})"
