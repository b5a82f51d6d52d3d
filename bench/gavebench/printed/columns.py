"""The columns of a section: which of them label the rows, and which headings stand over each of the others."""

import re
from dataclasses import dataclass, replace
from itertools import pairwise

from gavebench.printed.grid import Box, distinct, plain
from gavebench.printed.headings import Vocabulary, is_parameter_axis, is_size
from gavebench.printed.sections import Section, holds_number, holds_value
from gavebench.printed.spreading import carried_on, spread

_LABELLING = ("method", "case", "table", "n", "m", "example")


@dataclass
class Stub:
    """A column that labels the rows."""

    index: int
    heading: str
    axis: str | None
    names_quantities: bool
    """Whether its labels are IT, CPU and so on."""
    labels: list[Box | None]
    """One for each row. None where it cannot be told which label a blank stands for."""


class Columns:
    def __init__(self, section: Section, vocabulary: Vocabulary, is_csv: bool) -> None:
        self._vocabulary = vocabulary
        self._body = section.body
        self._width = len(section.header[0])
        self._cells = [[row.boxes[column] for row in section.body] for column in range(self._width)]
        self._has_values = [self._holds_values(cells) for cells in self._cells]
        self.header = self._split(self._with_spans(section.header))
        self.has_measures = any(vocabulary.is_measure(box.text) for row in self.header for box in row[1:])
        self.has_measures |= self._is_measured(0) and self._has_values[0]
        self.first = self._first_with_results()
        """The index of the first column of results."""
        is_flat = len(self.header) == 1 and any(map(self._is_measured, range(self._width)))
        self.is_list = is_csv and is_flat and self.has_measures
        """Whether each row is one result, and each heading is one word."""

        labelling = set(range(self.first)) | set(filter(self._labels_rows, range(self.first + 1, self._width)))
        filled = [column for column in range(self._width) if distinct(self._cells[column])]
        self.stubs = [self._stub(column) for column in filled if column in labelling]
        self.results = [column for column in filled if column not in labelling]
        self._fill_blanks()

    def headings(self, column: int) -> list[Box]:
        return distinct([row[column] for row in self.header])

    def stubs_of(self, column: int) -> list[Stub]:
        """Two tables may stand side by side, as in n, IT, n, IT. A column then has the nearest n on its left."""
        chosen: dict[object, Stub] = {}
        for stub in self.stubs:
            key = stub.heading if stub.index > self.first else stub.index
            twin = next((k for k, each in chosen.items() if each.heading == stub.heading), key)
            if stub.index < self.first or twin not in chosen:
                chosen[key] = stub
            elif stub.index < column:
                chosen[twin] = stub
        return list(chosen.values())

    def axis_of_header_row(self, index: int, column: int) -> str | None:
        """What the bare numbers in a row of the header are. A heading above them says so, or one in the corner."""
        row = self.header[index]
        above = distinct([each[column] for each in self.header[:index]])
        if above and (axis := self._vocabulary.axis_of(above[-1].text)):
            return axis
        for corner in reversed(range(self.first)):
            _, across = self._diagonal(row[corner].text)
            if across or (row[corner].text and not self._holds_sizes_or_values(corner)):
                axis = self._vocabulary.axis_of(across or row[corner].text)
                return None if axis in ("method", "case") else axis
        return None

    def _holds_values(self, cells: list[Box]) -> bool:
        filled = [box for box in cells if box.text]
        return bool(filled) and 2 * sum(holds_value(box, self._vocabulary) for box in filled) >= len(filled)

    def _holds_sizes_or_values(self, column: int) -> bool:
        return self._has_values[column] or any(is_size(box.text) for box in self._cells[column])

    def _diagonal(self, text: str) -> tuple[str, str]:
        r"""The two halves of a corner such as Method \ n. The first is about the rows."""
        halves = [half.strip() for half in re.split(r"[\\/]", text)]
        if len(halves) == 2 and self._vocabulary.axis_of(halves[1]):
            return halves[0], halves[1]
        return text, ""

    def _split(self, header: list[list[Box]]) -> list[list[Box]]:
        """Where a format has one line of headings, MN IT stands for MN over IT."""
        last = header[-1]
        if any(self._vocabulary.is_measure(box.text) for row in header for box in row):
            return header
        groups = {group for box in last if (group := self._group_in(box.text))}
        if not groups:
            return header
        upper = []
        lower = []
        for box in last:
            group = max((each for each in groups if box.text.startswith(f"{each} ")), key=len, default="")
            upper.append(replace(box, text=group))
            lower.append(replace(box, text=box.text.removeprefix(group).strip()))
        return [*header[:-1], upper, lower]

    def _group_in(self, text: str) -> str:
        if self._vocabulary.role_of(text) or self._vocabulary.quantities_of(text) or len(text) > 300:
            return ""
        for space in re.finditer(" ", text):
            if self._vocabulary.quantities_of(text[space.end() :]) and not text[: space.start()].endswith("="):
                return text[: space.start()]
        return ""

    def _with_spans(self, header: list[list[Box]]) -> list[list[Box]]:
        """A label may be typed once for a group of columns, with blanks for the others."""
        columns = [k for k in range(self._width) if self._has_values[k] and self._axis(header, k) not in _LABELLING]
        columns = [k for k in columns if k > 0 or self._vocabulary.is_measure(header[-1][k].text)]
        header = [list(row) for row in header]
        for row, below in pairwise(header):
            labels = [row[k] for k in columns]
            inner = [below[k].text for k in columns]
            has_spans = any(left is right and left.text for left, right in pairwise(row))
            if has_spans or not columns:
                continue
            found = spread(labels, inner, set())
            starts = {text for label, text in zip(labels, inner, strict=True) if label.text}
            if found is None and len(starts) == 1:
                found = carried_on(labels)
            for column, label in zip(columns, found or labels, strict=True):
                row[column] = label
        return header

    def _axis(self, header: list[list[Box]], column: int) -> str | None:
        headings = distinct([row[column] for row in header])
        return self._vocabulary.axis_of(self._diagonal(headings[-1].text)[0]) if headings else None

    def _is_measured(self, column: int) -> bool:
        return any(self._vocabulary.is_measure(box.text) for box in self.headings(column))

    def _labels_rows(self, column: int) -> bool:
        axis = self._axis(self.header, column)
        is_alone = len(self.headings(column)) == 1
        if axis in _LABELLING or (is_alone and (axis == "parameters" or axis in self._vocabulary.constants)):
            return True
        # A heading such as "Problem" may span n and further facts.
        top = self.header[0][column]
        group = [k for k, box in enumerate(self.header[0]) if box is top] if top.text and not is_alone else []
        has_size = any(self._axis(self.header, k) in ("n", "m") for k in group if len(self.headings(k)) > 1)
        return has_size and not any(map(self._is_measured, group))

    def _first_with_results(self) -> int:
        parameter_columns = []
        for column in range(self._width):
            if self._labels_rows(column):
                if column > 0 and self._axis(self.header, column) == "parameters":
                    parameter_columns.append(column)
                continue
            if self._is_measured(column) and (column > 0 or self._has_values[column]):
                return column
            if column == 0 or not self._has_values[column]:
                continue
            is_alone = len(self.headings(column)) <= 1
            if is_alone and is_parameter_axis(self._axis(self.header, column)):
                parameter_columns.append(column)
            elif not (is_alone and self.has_measures):
                return column
        return min(parameter_columns, default=self._width)  # a table of parameters alone

    def _stub(self, column: int) -> Stub:
        headings = [box for box in self.headings(column) if self.header[0][-1] is not box or column == self._width - 1]
        heading = self._diagonal(headings[-1].text)[0] if headings else ""
        cells = distinct(self._cells[column])
        names_quantities = not self.has_measures and any(self._vocabulary.is_measure(box.text) for box in cells)
        names_quantities |= all(self._vocabulary.quantities_of(box.text) for box in cells)
        axis = self._vocabulary.axis_of(heading)
        has_numbers = any(holds_number(box, self._vocabulary) or is_size(box.text) for box in cells)
        if axis in ("n", "m") and not has_numbers and not self.is_list:  # it is about the row of sizes beside it
            axis = None
            heading = ""
        return Stub(column, plain(heading), axis, names_quantities and not self.is_list, list(self._cells[column]))

    def _fill_blanks(self) -> None:
        """A label never reaches into the next group of the columns on its left."""
        starts = {0} | {k for k in range(1, len(self._body)) if self._body[k].bands is not self._body[k - 1].bands}
        for stub, inner_stub in zip(self.stubs, [*self.stubs[1:], None], strict=False):
            cells = self._cells[stub.index]
            inner = [box.text for box in self._cells[inner_stub.index]] if inner_stub else [""] * len(cells)
            # In a list, a blank parameter is one that the method does not have.
            may_continue = not self.is_list or (stub.axis in ("method", "n", "m") and cells[0].text)
            if stub.index < self.first and may_continue:
                for start, end in pairwise([*sorted(starts), len(cells)]):
                    ruled = {k - start for k in range(start, end) if self._body[k].is_ruled}
                    group = cells[start:end]
                    found = carried_on(group) if self.is_list else spread(group, inner[start:end], ruled)
                    unclear = [box if box.text else None for box in group]
                    stub.labels[start:end] = unclear if found is None else found
            for k, (above, label) in enumerate(pairwise(stub.labels), 1):
                if label is not above and label is not None and label.text:
                    starts.add(k)
