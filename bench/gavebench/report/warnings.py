"""What the reader of a run should be warned of, and whether its times can be trusted."""

from collections.abc import Iterator

from gavebench.methods.statuses import ERROR, NO_VALUE, PARTLY_SOLVED, REFUSED, Status
from gavebench.report.document import Block, Paragraph
from gavebench.report.speed import Speed
from gavebench.store.cells import Grid, listed
from gavebench.store.folder import Run
from gavebench.store.notation import count, res_text, settings_text, symbol
from gavebench.store.records import Records
from gavebench.store.rows import WIDE_SPREAD, Row, by_table

_STEADY = 1.15  # the yardstick's range, high over low
_FEW_NOISY = 0.1  # of the cells


def warnings(run: Run, rows: list[Row]) -> list[str]:
    found = list(dict.fromkeys(text for row in rows for text in _of_row(row, run.records)))
    for table, own in by_table(rows).items():
        known = list(dict.fromkeys(name for row in own for name in row.measurements))
        for name in run.info.tables[table].columns:
            if name not in known and any(row.solutions for row in own) and not _is_counted(name, rows):
                found.append(f"Table {table}: no method has a count {name!r}. The columns are {', '.join(known)}.")
    if unfinished := sum(not row.is_finished or (row.outcome.met_test and not row.samples) for row in rows):
        found.append(f"{count(unfinished, 'result')} still to come: run again on this folder to go on.")
    if noisy := {row.cell.key for row in rows if row.noisy}:
        found.append(
            f"Timing samples spread by over {WIDE_SPREAD:.0%} in {count(len(noisy), 'cell')}, marked noisy in "
            "results.csv. Add samples with --repeats, or use --retime."
        )
    return found


def on_timings(rows: list[Row]) -> list[Block]:
    if not (timed := [row for row in rows if row.times()]):
        return [Paragraph("Nothing has been timed.", "mixed")]
    cells, noisy = {row.cell.key for row in timed}, {row.cell.key for row in timed if row.noisy}
    fewest, speed = min(len(row.times()) for row in timed), Speed.of(timed)
    spread = (
        f"Each time is the median of at least {count(fewest, 'sample')}. "
        f"They spread by over {WIDE_SPREAD:.0%} in {len(noisy)} of {count(len(cells), 'cell')}."
    )
    if fewest < 2:
        answer = Paragraph("Unknown: one sample says nothing of the noise.", "mixed")
    elif speed is None:
        answer = Paragraph("Unknown: with no yardstick, a change in the machine's speed would not show.", "mixed")
    elif speed.high > _STEADY * speed.low or len(noisy) > _FEW_NOISY * len(cells):
        answer = Paragraph("Trust ratios more than seconds: the machine's speed varied.", "mixed")
    else:
        answer = Paragraph("Yes: the machine kept a steady speed.", "good")
    measured = f" A fixed piece of work beside each solve, the yardstick, took {speed}." if speed else ""
    return [answer, Paragraph(spread + measured)]


def _is_counted(name: str, rows: list[Row]) -> bool:
    return any(name in row.measurements for row in rows)


def _of_row(row: Row, records: Records) -> Iterator[str]:
    cell, outcome = row.cell, row.outcome
    if row.is_far:
        yield f"{row.name}: the test was met, but the true relative residual is {res_text(outcome.relative)}."
    elif outcome.status == PARTLY_SOLVED:
        cause = next((f" ({each.message})" for each in row.solutions if each.message), "")
        yield f"{row.name}: only {row.solved_count} of {cell.problem.instances} instances were solved{cause}."
    elif row.is_finished and not row.is_solved:
        where = " at any point tried" if row.source == "sweep" and outcome.parameters is None else ""
        yield f"{row.name}: no solution{where} ({': '.join(filter(None, [outcome.status, outcome.message]))})."
    steps = {solution.instance: solution.it for solution in row.solutions}
    if row.is_solved and any(sample.it != steps.get(sample.instance) for sample in row.samples):
        yield f"{row.name}: the repeats did not all take the same number of steps."
    if row.source == "sweep" and outcome.met_test:
        yield from _of_sweep(row, records)


def _of_sweep(row: Row, records: Records) -> Iterator[str]:
    for name, grid in row.cell.parameters.items():
        if not isinstance(grid, Grid) or not row.is_solved:
            continue
        best, values = row.parameters[name], listed(grid)
        is_least_allowed = name == "omega" and best == 0
        if best in (values[0], values[-1]) and not is_least_allowed:
            yield f"{row.name}: the best {symbol(name)} is at the edge of the grid; a wider one may hold a better."
    points = records.points[row.cell.key].values()
    lost = [each for each in points if each.status in (ERROR, Status.TIME_LIMIT) and (each.it or 0) < row.merit.steps]
    if lost:
        cause = lost[0].message or lost[0].status
        yield f"{row.name}: {count(len(lost), 'other point')} could not be judged ({cause})."
    if barred := [each for each in points if each.status in (NO_VALUE, REFUSED)]:
        first = f"{settings_text(barred[0].parameters)} ({barred[0].message})"
        yield f"{row.name}: {count(len(barred), 'other point')} failed before any step, as at {first}."
