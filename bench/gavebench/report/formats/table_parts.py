"""Cut a table that is too wide or too long into parts, each of which repeats the columns that name a row."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from gavebench.report.document import Sheet

RULE = 0.4  # the height of a rule between two groups, in lines


def by_columns(sheet: Sheet, widths: list[float], room: float) -> list[list[int]]:
    """List the columns of each part. The parts are about equally wide, and columns under one heading stay together."""
    stubs = list(range(sheet.stubs))
    room_for_entries = room - _total(widths, stubs)
    entry_widths = widths[sheet.stubs :]
    if not entry_widths or max(entry_widths) > room_for_entries:  # then no part would fit either
        return [list(range(len(widths)))]

    blocks = _blocks_of_columns(sheet, widths, room_for_entries)
    block_widths = [_total(widths, block) for block in blocks]
    parts = []
    for run in _even_runs(block_widths, room_for_entries):
        columns = list(stubs)
        for k in run:
            columns += blocks[k]
        parts.append(columns)
    return parts


def _blocks_of_columns(sheet: Sheet, widths: list[float], room: float) -> list[list[int]]:
    """Gather the columns that stand under one upper heading, as far as they fit the room together."""
    blocks = [[sheet.stubs]]
    for column in range(sheet.stubs + 1, len(widths)):
        block = blocks[-1]
        shares_heading = bool(sheet.above) and sheet.above[column] == sheet.above[column - 1]
        if shares_heading and _total(widths, [*block, column]) <= room:
            block.append(column)
        else:
            blocks.append([column])
    return blocks


def by_rows(sheet: Sheet, height_of: Callable[[list[str]], int], room: float) -> list[Sheet]:
    """Cut a sheet into sheets of about equal height. A group is cut only if it is too long by itself."""
    pieces = []  # the groups, or the pieces of a long one
    piece_heights = []
    for group in sheet.groups:
        row_heights = [height_of(row) for row in group]
        for run in _even_runs(row_heights, room - RULE):
            pieces.append([group[k] for k in run])
            piece_heights.append(_total(row_heights, run) + RULE)

    full_rows = named_in_full(sheet.rows, sheet.filled or sheet.stubs)
    rows_before = 0
    sheets = []
    for run in _even_runs(piece_heights, room):
        groups = [pieces[k] for k in run]
        if groups:  # the first row of a sheet has no row above it to continue
            first_group = groups[0]
            first_group[0] = full_rows[rows_before]
        rows_before += sum(len(group) for group in groups)
        sheets.append(replace(sheet, groups=groups))
    return sheets


def named_in_full(rows: list[list[str]], name_count: int) -> list[list[str]]:
    """Copy the rows, and fill each empty cell of the first `name_count` columns from the row above."""
    full_rows = []
    names = [""] * name_count
    for row in rows:
        names = [name or name_above for name, name_above in zip(row, names, strict=False)]
        full_rows.append(names + row[name_count:])
    return full_rows


def greedy_runs(sizes: Sequence[float], room: float) -> list[list[int]]:
    """Split the positions of these sizes into runs of neighbours. Each run takes as many as fit the room."""
    run: list[int] = []
    runs = [run]
    for position, size in enumerate(sizes):
        if run and _total(sizes, run) + size > room:
            run = []
            runs.append(run)
        run.append(position)
    return runs


def _even_runs(sizes: Sequence[float], room: float) -> list[list[int]]:
    """Split the positions into the fewest runs that fit the room, and make those runs about equally large."""
    fewest = greedy_runs(sizes, room)
    mean_size = sum(sizes) / len(fewest)
    for smaller_room in range(math.floor(mean_size), math.floor(room)):
        runs = greedy_runs(sizes, smaller_room)
        if len(runs) == len(fewest):
            return runs
    return fewest


def _total(sizes: Sequence[float], positions: list[int]) -> float:
    return sum(sizes[k] for k in positions)
