"""The short verdict on a run, and what its reader should be warned of."""

from collections.abc import Iterator

from gavebench.report.document import Block, Bullets, Paragraph, count
from gavebench.store.cells import Grid
from gavebench.store.records import ERROR, TIME_LIMIT, Records
from gavebench.store.rows import NOT_RUN, WIDE_SPREAD, Row, published_rows, res_text, steps_saved


def succeeded(rows: list[Row]) -> bool:
    return all(row.converged and row.reproduces is not False for row in rows)


def verdict(rows: list[Row]) -> list[Block]:
    printed = published_rows(rows)
    if not printed:
        converged = sum(row.converged for row in rows)
        return [
            Paragraph(f"{converged} of {count(len(rows), 'cell')} converged.", "good" if succeeded(rows) else "bad")
        ]

    matching = sum(bool(row.reproduces) for row in printed)
    differing = [row for row in printed if row.reproduces is False]
    answer = "Reproduced" if matching == len(printed) else "Not reproduced in full" if differing else "Not finished"
    share = f"{matching} of {count(len(printed), 'cell')} {'matches' if matching == 1 else 'match'}"
    text = f"{answer}: {share} the paper's IT and RES at the published ω."
    blocks: list[Block] = [Paragraph(text, "good" if matching == len(printed) else "bad")]
    if differing:
        blocks.append(Bullets([_difference(row) for row in differing]))
    if saved := [steps for _, steps in steps_saved(rows)]:
        better = sum(steps > 0 for steps in saved)
        most = f", saving up to {count(max(saved), 'step')}" if better else ""
        blocks.append(Paragraph(f"The sweep found a better ω in {better} of {count(len(saved), 'cell')}{most}."))
    return blocks


def warnings(rows: list[Row], records: Records) -> list[str]:
    found = [text for row in rows for text in _row_warnings(row, records)]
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


def _difference(row: Row) -> str:
    printed, ours = row.cell.published, row.outcome
    assert printed is not None
    found = f"IT {ours.it}, RES {res_text(ours.res)}" if row.converged else f"no solution ({ours.status})"
    return f"{row.name}: the paper has IT {printed.it}, RES {res_text(printed.res)}; we find {found}."


def _row_warnings(row: Row, records: Records) -> Iterator[str]:
    outcome, grid = row.outcome, row.cell.omega
    if not row.converged and outcome.status != NOT_RUN:
        where = " at any ω tried" if row.source == "sweep" and outcome.omega is None else ""
        yield f"{row.name}: no solution{where} ({outcome.status}{': ' + outcome.message if outcome.message else ''})."
    if any(sample.it != outcome.it for sample in row.samples) and row.converged:
        yield f"{row.name}: the repeats did not all take the same number of steps."
    if row.source != "sweep" or not row.converged or not isinstance(grid, Grid):
        return
    if outcome.omega in (grid.values()[0], grid.values()[-1]):
        yield f"{row.name}: the best ω is at the edge of the grid, and a wider grid may hold a better one."
    points = records.points[row.cell.key].values()
    if lost := [p for p in points if p.status in (ERROR, TIME_LIMIT) and (p.it or 0) < (outcome.it or 0)]:
        yield f"{row.name}: {count(len(lost), 'other ω')} could not be judged ({lost[0].message or lost[0].status})."
