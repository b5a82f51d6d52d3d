"""Which rows of a grid are headings, and which hold results.

A table may start again with a new header. It may also have bands: rows with one label, such as μ = 4, that is about
the rows below it.
"""

import re
from dataclasses import dataclass, field
from itertools import pairwise

from gavebench.printed.grid import Box, Grid, distinct, plain
from gavebench.printed.headings import Vocabulary, is_parameter_axis, is_size, settings_in
from gavebench.printed.values import is_failure, is_number

_MOST_HEADER_ROWS = 8


@dataclass
class BodyRow:
    boxes: list[Box]
    bands: list[Box]
    is_ruled: bool
    """Whether a rule is drawn above it."""


@dataclass
class Section:
    header: list[list[Box]]
    body: list[BodyRow] = field(default_factory=list)


def holds_number(box: Box, vocabulary: Vocabulary) -> bool:
    """A mistyped number counts too, so that it is named as such and is not taken for a heading."""
    text = plain(box.text)
    if not text or is_size(text) or vocabulary.role_of(text):
        return False
    looks_like_one = re.match(r"[-+<>≈~(]? ?\.?[0-9]", text) and not re.search(
        r"=|[^\W\d]{2}", text.replace(" of ", "/")
    )
    return bool(looks_like_one) or is_number(text)


def holds_value(box: Box, vocabulary: Vocabulary) -> bool:
    return holds_number(box, vocabulary) or (is_failure(box.text) and not vocabulary.role_of(box.text))


def sections_of(grid: Grid, vocabulary: Vocabulary) -> list[Section]:
    return _Sorter(grid, vocabulary).sections()


class _Sorter:
    def __init__(self, grid: Grid, vocabulary: Vocabulary) -> None:
        self._grid = grid
        self._vocabulary = vocabulary
        self._rows = [(index, row) for index, row in enumerate(grid.rows) if distinct(row)]
        # Where IT and CPU label rows, any other word in that column labels a row too.
        self._measure_columns = {
            column
            for _, row in self._rows
            if self._has_number(row)
            for column, box in enumerate(row)
            if vocabulary.is_measure(box.text)
        }

    def sections(self) -> list[Section]:
        sections = [Section([])]
        bands: list[Box] = []
        new_bands: list[Box] = []
        for position, (index, row) in enumerate(self._rows):
            section = sections[-1]
            below = self._rows[position + 1][1] if position + 1 < len(self._rows) else []
            if self._is_band(row, below, section):
                new_bands = [*new_bands, *distinct(row)][-_MOST_HEADER_ROWS:]
            elif not self._is_header(row, section):
                if new_bands:  # they replace as many of the innermost
                    bands = bands[: -len(new_bands)] + new_bands
                    new_bands = []
                section.body.append(BodyRow(row, bands, index in self._grid.ruled_rows))
            elif section.body:
                sections.append(Section([row]))
            else:
                section.header.append(row)
        for earlier, later in pairwise(sections):
            self._inherit(earlier, later)
        return [section for section in sections if section.body]

    def _has_number(self, row: list[Box]) -> bool:
        return any(holds_number(box, self._vocabulary) for box in row)

    def _is_band(self, row: list[Box], below: list[Box], section: Section) -> bool:
        boxes = distinct(row)
        if len(boxes) != 1 or holds_value(boxes[0], self._vocabulary):
            return False
        box = boxes[0]
        first = row.index(box)
        if row.count(box) > 1 and first == 0:
            return True
        if row.count(box) > 1:
            heads_columns = not section.body and (not section.header or self._vocabulary.axis_of(box.text))
            heads_columns = heads_columns or self._replaces_a_heading(row, section)
            return row[-1] is box and not heads_columns and self._has_number(below)
        is_above_a_label = bool(below) and bool(below[first].text) and below[first] is not box
        if not section.header:
            return first == 0 and is_above_a_label
        states_something = bool(settings_in(box.text, box)) or self._vocabulary.is_measure(box.text)
        is_label = first not in self._measure_columns and self._has_number(below)
        return is_above_a_label and is_label and (states_something or first == 0)

    def _is_header(self, row: list[Box], section: Section) -> bool:
        if not section.header:
            return True
        if len(section.header) >= _MOST_HEADER_ROWS and not section.body:
            return False
        above = section.header[-1]
        for box, heading in zip(row, above, strict=True):
            if self._vocabulary.is_measure(heading.text) and above.count(heading) == 1 and self._is_entry(box, row):
                return False
            if self._vocabulary.axis_of(heading.text) == "parameters" and "=" in box.text:
                return False
        if self._has_number(row):
            return self._lists_sizes(row) or (not section.body and self._is_under_an_axis(row, above))
        labels = [row[column].text for column in self._measure_columns]
        if any(text and self._vocabulary.axis_of(text) not in ("n", "m", "method") for text in labels):
            return False
        if holds_value(distinct(row)[-1], self._vocabulary):
            return False
        if not section.body or self._replaces_a_heading(row, section):
            return True
        pairs = zip(row[1:], section.body[-1].boxes[1:], strict=True)
        texts = {box.text for box, over in pairs if holds_value(over, self._vocabulary)}
        texts -= {""}
        return len(texts) > 1 or any(self._is_heading(text) for text in texts)

    def _is_entry(self, box: Box, row: list[Box]) -> bool:
        return holds_value(box, self._vocabulary) or (not box.text and self._has_number(row))

    def _replaces_a_heading(self, row: list[Box], section: Section) -> bool:
        """Whether it has one label, just where an upper row of the header has one of the same kind."""
        filled = [bool(box.text) for box in row]
        alike = [each for each in section.header[:-1] if [bool(box.text) for box in each] == filled]
        return len(distinct(row)) == 1 and any(self._kind(each) == self._kind(row) for each in alike)

    def _is_heading(self, text: str) -> bool:
        return self._vocabulary.is_measure(text) or is_size(text) or "=" in text or bool(self._vocabulary.role_of(text))

    def _lists_sizes(self, row: list[Box]) -> bool:
        """As `n & 100 & 400` does."""
        boxes = distinct(row)
        words = [box for box in boxes if not holds_number(box, self._vocabulary) and not is_size(box.text)]
        if not words or boxes[: len(words)] != words or self._vocabulary.role_of(words[-1].text):
            return False
        return self._vocabulary.axis_of(words[-1].text) in ("n", "m")

    def _is_under_an_axis(self, row: list[Box], above: list[Box]) -> bool:
        """Whether its numbers stand under a heading such as n or ω that spans them."""
        for box, heading in zip(row, above, strict=True):
            axis = self._vocabulary.axis_of(heading.text)
            is_spanned = above.count(heading) > 1 and (axis in ("n", "m", "example") or is_parameter_axis(axis))
            if holds_number(box, self._vocabulary) and not is_spanned:
                return False
        return True

    def _inherit(self, earlier: Section, later: Section) -> None:
        """A new header may give only what changes, such as the next sizes."""
        kinds = {self._kind(row) for row in later.header}
        kept = [row for row in earlier.header if self._kind(row) not in kinds]
        later.header = [*kept, *later.header][-_MOST_HEADER_ROWS:]
        for column, box in enumerate(later.header[-1]):
            if not any(row[column].text for row in later.header):
                old = distinct([row[column] for row in earlier.header])
                is_corner = bool(old) and self._vocabulary.axis_of(old[-1].text) is not None
                later.header[-1][column] = old[-1] if is_corner else box

    def _kind(self, row: list[Box]) -> str:
        last = distinct(row)[-1]
        if any(self._vocabulary.is_measure(box.text) for box in row[1:]):
            return "measures"
        if settings := settings_in(last.text, last):
            return "sizes" if settings[0].name in ("n", "m", "side") else settings[0].name
        return "sizes" if is_size(last.text) or holds_number(last, self._vocabulary) else "names"
