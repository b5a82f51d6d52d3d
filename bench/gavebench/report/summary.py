"""The short verdict on a run, and what its reader should be warned of."""

from collections import defaultdict
from collections.abc import Iterator

from gavebench.report.beside import replayed_symbol
from gavebench.report.document import Block, Bullets, Paragraph, count
from gavebench.report.speed import Speed
from gavebench.store.cells import Grid, listed
from gavebench.store.notation import it_text, res_text, symbol
from gavebench.store.records import ERROR, PARTLY_SOLVED, TIME_LIMIT, Records
from gavebench.store.rows import NOT_RUN, WIDE_SPREAD, Row, grouped, published_rows, steps_saved

_STEADY = 1.15  # the yardstick's range, high over low


def succeeded(rows: list[Row]) -> bool:
    return all(row.converged if row.reproduces is None else row.reproduces for row in rows)


def verdict(rows: list[Row], notes: list[str]) -> list[Block]:
    printed = [
        row for row in published_rows(rows) if row.printed and (row.printed.it or row.printed.res or row.printed.failed)
    ]
    blocks = _on_reproducing(printed) if printed else [_on_converging(rows)]
    if saved := [steps for _, steps in steps_saved(rows)]:
        better, what = sum(steps > 0 for steps in saved), replayed_symbol(rows)
        most = f", saving up to {count(max(saved), 'step')}" if better else ""
        found = "better parameters" if what == "parameters" else f"a better {what}"
        blocks.append(Paragraph(f"The sweep found {found} in {better} of {count(len(saved), 'cell')}{most}."))
    return blocks + [Paragraph(note, "mixed") for note in notes] + list(_on_ruling_out(rows))


def on_timings(rows: list[Row]) -> list[Block]:
    """Whether the times can be trusted."""
    if not (timed := [row for row in rows if row.times()]):
        return [Paragraph("Nothing has been timed.", "mixed")]
    cells, noisy = ({row.cell.key for row in chosen} for chosen in (timed, [row for row in timed if row.noisy]))
    fewest, speed = min(len(row.times()) for row in timed), Speed.of(timed)
    spread = (
        f"Each time is the median of at least {count(fewest, 'sample')}. "
        f"They spread by over {WIDE_SPREAD:.0%} in {len(noisy)} of {count(len(cells), 'cell')}."
    )
    if fewest < 2:
        answer = Paragraph("Unknown: one sample says nothing of the noise.", "mixed")
    elif speed is None:
        answer = Paragraph(
            "Unknown: this run has no yardstick, so a change in the machine's speed would not show.", "mixed"
        )
    elif speed.high > _STEADY * speed.low or len(noisy) > len(cells) / 10:
        answer = Paragraph("Trust ratios more than seconds: the machine's speed varied.", "mixed")
    else:
        answer = Paragraph("Yes: the machine kept a steady speed.", "good")
    measured = f" A fixed piece of work beside each solve, the yardstick, took {speed}." if speed else ""
    return [answer, Paragraph(spread + measured)]


def warnings(rows: list[Row], records: Records) -> list[str]:
    found = list(dict.fromkeys(text for row in rows for text in _row_warnings(row, records)))
    unfinished = sum(row.outcome.status == NOT_RUN or (row.converged and not row.samples) for row in rows)
    if unfinished:
        found.append(f"{count(unfinished, 'result')} still to come: run again on this folder to go on.")
    if noisy := list(dict.fromkeys(row.cell.name for row in rows if row.noisy)):
        shown = "; ".join(noisy[:3]) + (f"; {len(noisy) - 3} more in results.csv" if len(noisy) > 3 else "")
        found.append(
            f"Timing samples spread by over {WIDE_SPREAD:.0%} in {count(len(noisy), 'cell')} ({shown}). "
            "Add samples with --repeats, or replace them with --retime."
        )
    return found


def _on_converging(rows: list[Row]) -> Paragraph:
    text = f"{sum(row.converged for row in rows)} of {count(len(rows), 'cell')} converged."
    if far := sum(row.far_from_solution for row in rows):
        text += f" In {far} the stopping test was met far from a solution."
    return Paragraph(text, "bad" if not succeeded(rows) else "mixed" if far else "good")


def _on_reproducing(printed: list[Row]) -> list[Block]:
    matching = sum(bool(row.reproduces) for row in printed)
    differing = [row for row in printed if row.reproduces is False]
    answer = "Reproduced" if matching == len(printed) else "Not reproduced in full" if differing else "Not finished"
    share = f"{matching} of {count(len(printed), 'cell')} {'matches' if matching == 1 else 'match'}"
    checked = [name.upper() for name in ("it", "res") if any(getattr(row.printed, name) for row in printed)]
    at = f" at the published {what}" if (what := replayed_symbol(printed)) else ""
    text = f"{answer}: {share} the paper's {' and '.join(checked) or 'failures'}{at}."
    blocks: list[Block] = [Paragraph(text, "good" if matching == len(printed) else "bad")]
    return blocks + [Bullets([_difference(row) for row in differing])] * bool(differing)


def _on_ruling_out(rows: list[Row]) -> Iterator[Block]:
    swept = [row for row in rows if row.ruled_out is not None]
    if not (open_rows := [row for row in swept if not row.ruled_out]):
        yield from [Paragraph("Each sweep ruled out every other point of its grid.")] * bool(swept)
        return
    sizes_by_exceptions = defaultdict(list)
    places = []
    for size, of_size in grouped(swept, lambda row: row.cell.problem.size_label).items():
        closed = [row.cell.name.replace(f"n = {size}, ", "") for row in of_size if row.ruled_out]
        if len(closed) < (len(of_size) - 1) / 2:
            sizes_by_exceptions[" and ".join(closed)].append(size)
        else:
            places += [row.cell.name for row in of_size if not row.ruled_out]
    places += [
        f"all with n = {', '.join(sizes)}" + f" but {but}" * bool(but) for but, sizes in sizes_by_exceptions.items()
    ]
    yield Paragraph(
        f"In {len(open_rows)} of {count(len(swept), 'swept cell')} the optimum may not be the best on the grid, since "
        f"not every point was ruled out ({'; '.join(places)}). To confirm, run again with --search exhaustive."
    )


def _difference(row: Row) -> str:
    printed, ours = row.printed, row.outcome
    assert printed is not None
    theirs = ", ".join(f"{name} {text}" for name, text in (("IT", printed.it), ("RES", printed.res)) if text)
    digits = max(sum(map(str.isdigit, (printed.res or "").partition("e")[0])) - 1, 2)
    found = f"IT {it_text(ours.it)}, RES {ours.res:.{digits}e}" if row.has_values else f"no solution ({ours.status})"
    return f"{row.name}: the paper has {'a failure' if printed.failed else theirs}; we find {found}."


def _row_warnings(row: Row, records: Records) -> Iterator[str]:
    cell, outcome = row.cell, row.outcome
    if outcome.status == PARTLY_SOLVED:
        yield f"{row.name}: only {outcome.solved} of {cell.problem.instances} instances were solved."
    elif not row.converged and outcome.status != NOT_RUN:
        where = " at any point tried" if row.source == "sweep" and outcome.parameters is None else ""
        yield f"{row.name}: no solution{where} ({outcome.status}{': ' + outcome.message if outcome.message else ''})."
    if row.far_from_solution:
        yield f"{row.name}: the test was met, but the true relative residual is {res_text(row.worst('relative'))}."
    steps = {solution.instance: solution.it for solution in row.solutions}
    if row.converged and any(sample.it != steps.get(sample.instance) for sample in row.samples):
        yield f"{row.name}: the repeats did not all take the same number of steps."
    if row.source != "sweep" or not row.converged:
        return
    for name, grid in cell.parameters.items():
        if isinstance(grid, Grid) and row.parameters[name] in (listed(grid)[0], listed(grid)[-1]):
            yield f"{row.name}: the best {symbol(name)} is at the edge of the grid; a wider one may hold a better."
    points = records.points[cell.key].values()
    if lost := [p for p in points if p.status in (ERROR, TIME_LIMIT) and (p.it or 0) < (outcome.it or 0)]:
        cause = lost[0].message or lost[0].status
        yield f"{row.name}: {count(len(lost), 'other point')} could not be judged ({cause})."
