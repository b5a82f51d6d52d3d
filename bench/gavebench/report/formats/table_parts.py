"""Cut a table that is too wide or too long into parts, each of which repeats the columns that name a row."""

import math
from dataclasses import replace
from itertools import chain

from gavebench.report.document import Sheet

RULE = 0.4  # of a row's height


def by_columns(sheet: Sheet, widths: list[float], room: float) -> list[list[int]]:
    """The columns of each part. The parts are about equally wide, and columns under one heading stay together."""
    stubs, columns = list(range(sheet.stubs)), range(sheet.stubs, len(widths))
    left = room - sum(widths[: sheet.stubs])
    blocks: list[list[int]] = []
    for column in columns:
        is_joined = blocks and sheet.above and sheet.above[column] == sheet.above[column - 1]
        if is_joined and total(widths, [*blocks[-1], column]) <= left:
            blocks[-1].append(column)
        else:
            blocks.append([column])
    if left < max(widths[sheet.stubs :], default=0) or not blocks:
        return [list(range(len(widths)))]  # no part would fit either
    parts = []
    for chosen in _evenly([total(widths, block) for block in blocks], left):
        parts.append(stubs + list(chain.from_iterable(blocks[index] for index in chosen)))
    return parts


def total(widths: list[float], columns: list[int]) -> float:
    return sum(widths[k] for k in columns)


def by_rows(sheet: Sheet, heights: dict[int, int], room: float) -> list[Sheet]:
    """`heights` has the lines of each row, by its id. A group is cut only if it is too long by itself."""
    pieces: list[list[list[str]]] = []
    piece_heights = []
    for group in sheet.groups:
        row_heights: list[float] = [heights[id(row)] for row in group]
        for part in _evenly(row_heights, room - RULE):
            pieces.append([group[k] for k in part])
            piece_heights.append(total(row_heights, part) + RULE)
    parts = _evenly(piece_heights, room)
    sheets, names = [], [""] * (sheet.filled or sheet.stubs)
    for part in parts:
        groups = [list(pieces[k]) for k in part]
        if groups:  # its first row is named in full
            first = groups[0][0]
            groups[0][0] = [own or name for own, name in zip(first, names, strict=False)] + first[len(names) :]
        for row in chain.from_iterable(groups):
            names = [own or name for own, name in zip(row, names, strict=False)]
        sheets.append(replace(sheet, groups=groups))
    return sheets


def _evenly(sizes: list[float] | list[int], room: float) -> list[list[int]]:
    """The fewest runs that fit, and of those about the most even."""
    fewest = _greedily(sizes, room)
    for tighter in range(math.floor(sum(sizes) / len(fewest)), math.floor(room)):
        if len(parts := _greedily(sizes, tighter)) == len(fewest):
            return parts
    return fewest


def _greedily(sizes: list[float] | list[int], room: float) -> list[list[int]]:
    parts: list[list[int]] = [[]]
    for index, size in enumerate(sizes):
        if parts[-1] and sum(sizes[k] for k in parts[-1]) + size > room:
            parts.append([])
        parts[-1].append(index)
    return parts
