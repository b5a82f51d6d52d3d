"""A grid's entries, each with the meaning that its headings give it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from decimal import Decimal
from itertools import zip_longest

from gavebench.printed import captions
from gavebench.printed.columns import Columns, Stub
from gavebench.printed.grid import Box, Grid, plain
from gavebench.printed.headings import (
    Fact,
    Quantity,
    Role,
    Vocabulary,
    facts_of,
    is_remark,
    is_size,
    quantities_of,
    settings_in,
    unknown_quantity,
    with_unit,
)
from gavebench.printed.sections import BodyRow, holds_number, sections_of
from gavebench.printed.values import (
    Value,
    is_absent,
    is_failure,
    parts_of,
    scaled,
    shift_factor,
    value_of,
    without_unit,
)

UNNAMED = "in brackets"
"""The quantity of a second number in a box, if the heading names only one."""
_MOSTLY = 0.75
_WITH_DECIMALS = ("omega", "res", "cpu", "solved")
_NO_COUNTS = ("res", "cpu", "error")


@dataclass(frozen=True, eq=False)
class Entry:
    """One printed value. A box such as 11 (25) gives two."""

    facts: tuple[Fact, ...]
    """Which problem, size and method it is about."""
    quantity: Quantity | None
    text: str
    value: Value | None
    """None if the text is neither a number nor a failure."""
    box: Box
    slot: tuple[int, int, int]
    """Equal for the entries of one result: those of one row, or of one column where IT and CPU label rows."""
    position: int = 0
    """Within its box."""
    fault: str = ""
    """Why its meaning is in doubt."""


@dataclass(eq=False)
class Table:
    grid: Grid
    entries: list[Entry]
    is_list: bool
    """Whether it is a CSV file with one result in each row."""


@dataclass
class _Meaning:
    """What the headings on one side of a box say."""

    facts: list[Fact] = field(default_factory=list)
    quantities: list[str] = field(default_factory=list)
    fault: str = ""


def read_table(grid: Grid, vocabulary: Vocabulary, *, is_csv: bool = False, trusts_caption: bool = True) -> Table:
    """With `trusts_caption`, the caption says what the entries are if no heading does."""
    if not is_csv:
        grid = _with_k_as_it(grid, vocabulary)
    sections = [(each.body, Columns(each, vocabulary, is_csv)) for each in sections_of(grid, vocabulary)]
    boxes: list[tuple[Entry, tuple[Quantity, ...]]] = []
    for number, (body, columns) in enumerate(sections):
        boxes += _unread_entries(number, body, columns, vocabulary)
    lacking = [entry for entry, quantities in boxes if not quantities]
    stated = _stated(grid, lacking, is_csv) if lacking and trusts_caption else ()

    reader = _ValueReader(grid, boxes)
    entries: list[Entry] = []
    for entry, quantities in boxes:
        parts = list(reader.parts(entry, quantities or stated))
        value = parts[0].value if parts else None
        is_tiny = value is not None and "e-" in (value.digits or "")
        if is_tiny and not quantities and stated == (Quantity("it"),):
            parts = list(reader.parts(entry, ()))  # a column of errors, say, in a table of IT
        entries += parts
    if grid.fault:
        entries = [replace(entry, fault=grid.fault) for entry in entries]
    return Table(grid, entries, len(sections) == 1 and sections[0][1].is_list)


def _with_k_as_it(grid: Grid, vocabulary: Vocabulary) -> Grid:
    """Beside RES or CPU, k is the number of steps, unless another heading is that or the study has a k."""
    boxes = [box for row in grid.rows for box in row]
    renamed = {box: replace(box, text="IT") for box in boxes if box.text == "k"}
    if not renamed or "k" in vocabulary.settings or vocabulary.role_of("k"):
        return grid
    named = {quantity.name for box in boxes for quantity in vocabulary.quantities_of(box.text)}
    if "it" in named or named.isdisjoint({"res", "cpu"}):
        return grid
    return replace(grid, rows=[[renamed.get(box, box) for box in row] for row in grid.rows])


def _stated(grid: Grid, entries: list[Entry], is_csv: bool) -> tuple[Quantity, ...]:
    values = [value_of(parts_of(entry.text)[0], is_count=True) for entry in entries]
    are_whole = [value.digits.isdigit() for value in values if value and value.digits]
    stated = captions.stated_quantities(grid, sum(are_whole) >= _MOSTLY * len(are_whole))
    # A CSV file has no place for a caption. Its table of a parameter is one of IT, as ours are.
    has_parameter = any(fact.role is Role.SETTING and fact.name != "mu" for entry in entries for fact in entry.facts)
    return (Quantity("it"),) if is_csv and has_parameter and not grid.caption else stated


def _unread_entries(
    section: int, body: list[BodyRow], columns: Columns, vocabulary: Vocabulary
) -> Iterator[tuple[Entry, tuple[Quantity, ...]]]:
    """One for each box of results, with the quantities that its headings name."""
    above = {column: _column_meaning(columns, column, vocabulary) for column in columns.results}
    stubs = {column: columns.stubs_of(column) for column in columns.results}
    corners = [row[column].text for row in columns.header for column in range(columns.first)]
    in_corner = [text for text in dict.fromkeys(corners) if vocabulary.is_measure(text)]
    for index, row in enumerate(body):
        meanings: dict[tuple[int, ...], _Meaning] = {}
        for column in columns.results:
            box = row.boxes[column]
            if not box.text:
                continue
            key = tuple(stub.index for stub in stubs[column])
            if key not in meanings:
                meanings[key] = _row_meaning(row, index, stubs[column], vocabulary)
            beside = meanings[key]
            texts = [*beside.quantities, *above[column].quantities] or in_corner
            quantities = _combined(texts)
            facts = tuple(dict.fromkeys([*beside.facts, *above[column].facts]))
            fault = beside.fault or above[column].fault or _contradiction(facts)
            if texts and not quantities:
                fault = f"its headings name more than one quantity ({', '.join(texts)})"
                quantities = (unknown_quantity(" ".join(texts)),)
            slot = section, -1 if beside.quantities else index, -1 if above[column].quantities else column
            yield Entry(facts, None, box.text, None, box, slot, fault=fault), quantities


def _column_meaning(columns: Columns, column: int, vocabulary: Vocabulary) -> _Meaning:
    meaning = _Meaning()
    headings = columns.headings(column)
    for box in headings:
        index = next(k for k, row in enumerate(columns.header) if row[column] is box)
        neighbours = [columns.header[index][each].text for each in columns.results]
        below = headings[headings.index(box) + 1 :]
        is_over_numbers = bool(below) and (holds_number(below[0], vocabulary) or is_size(below[0].text))
        axis = vocabulary.axis_of(box.text)
        is_among_measures = any(map(vocabulary.is_measure, neighbours)) or (len(headings) == 1 and columns.has_measures)
        if vocabulary.role_of(box.text):
            meaning.facts += facts_of(box, None, vocabulary)
        elif axis and (is_over_numbers or (below and axis in ("method", "case", "parameters", "n", "m"))):
            continue
        elif holds_number(box, vocabulary):
            axis = columns.axis_of_header_row(index, column)
            meaning.facts += facts_of(box, axis, vocabulary)
            meaning.fault = meaning.fault if axis else f"nothing says what the heading {box.text} is"
        elif pair := _quantity_of_method(box.text, vocabulary):
            meaning.quantities.append(pair["quantity"])
            meaning.facts.append(Fact(Role.METHOD, "", pair["method"], box))
        elif quantities_of(box.text) or _is_unit(box.text) or axis == "parameters" or is_among_measures:
            meaning.quantities.append(box.text)
        else:
            meaning.facts += facts_of(box, None, vocabulary)
    if not headings:
        meaning.fault = "its column has no heading"
    return meaning


def _quantity_of_method(text: str, vocabulary: Vocabulary) -> re.Match[str] | None:
    """As in IT (MN) and ω_MN."""
    found = re.fullmatch(r"(?P<quantity>[^(_]+)[(_](?P<method>[^)]+)\)?", text)
    if found and quantities_of(found["quantity"]) and vocabulary.role_of(found["method"]) is Role.METHOD:
        return found
    return None


def _is_unit(text: str) -> bool:
    return text.startswith(("(", "[", "×")) and with_unit(Quantity("cpu"), text) is not None


def _row_meaning(row: BodyRow, index: int, stubs: list[Stub], vocabulary: Vocabulary) -> _Meaning:
    meaning = _Meaning()
    for band in row.bands:
        if vocabulary.quantities_of(band.text):
            meaning.quantities.append(band.text)
        else:
            meaning.facts += facts_of(band, None, vocabulary)
    seen = set()
    for stub in stubs:
        label = stub.labels[index]
        if label is None:
            meaning.fault = f"it is not clear which label in column {stub.index + 1} its row has"
        elif label in seen or not label.text:
            continue
        elif stub.names_quantities and not vocabulary.role_of(label.text) and "=" not in label.text:
            meaning.quantities.append(label.text)
        elif is_remark(stub.heading):
            meaning.facts.append(Fact(Role.NAME, stub.heading, label.text, label))
        elif names := _parameters_in(stub.heading):
            values = parts_of(label.text)
            if len(values) != len(names) and not is_absent(label.text):
                meaning.fault = f"its row has not one value for each of {stub.heading}"
            for name, value in zip(names, values, strict=False):
                meaning.facts += [] if is_absent(value) else [Fact(Role.SETTING, name, value, label)]
        elif stub.axis or not stub.heading or "=" in label.text or is_size(label.text):
            meaning.facts += facts_of(label, stub.axis, vocabulary)
        elif holds_number(label, vocabulary) or is_failure(label.text):
            meaning.facts += facts_of(label, stub.heading, vocabulary)
        else:
            meaning.facts.append(Fact(Role.NAME, stub.heading, label.text, label))
        seen.add(label)
    return meaning


def _parameters_in(heading: str) -> list[str]:
    """The names in a heading such as (ω, α). Empty unless it has several."""
    quantities = quantities_of(heading)
    return [each.name for each in quantities] if len(quantities) > 1 and quantities[0].is_parameter else []


def _combined(texts: list[str]) -> tuple[Quantity, ...]:
    """Several headings must make one, as IT over inner does, or CPU over (ms)."""
    if len(texts) == 1:
        return quantities_of(texts[0]) or (unknown_quantity(texts[0]),)
    return quantities_of(" ".join(texts))


def _contradiction(facts: tuple[Fact, ...]) -> str:
    texts: dict[tuple[Role, str], str] = {}
    for fact in facts:
        other = texts.setdefault((fact.role, fact.name), fact.text)
        if other != fact.text and fact.role is not Role.NAME:
            return f"its headings say both {other} and {fact.text}"
    return ""


class _ValueReader:
    """Reads boxes by the habits of their table."""

    def __init__(self, grid: Grid, boxes: list[tuple[Entry, tuple[Quantity, ...]]]) -> None:
        self._grid = grid
        self._time_unit = captions.stated_time_unit(grid)
        self._res_unit = captions.stated_res_unit(grid)
        self._may_have_res_unit = captions.mentions_a_power(grid)
        self._has_exponents_in_brackets = any(re.search(r"\(-[0-9]+\)", entry.text) for entry, _ in boxes)
        texts = [entry.text for entry, quantities in boxes if quantities and quantities[0].name in _WITH_DECIMALS]
        texts += [fact.text for entry, _ in boxes for fact in entry.facts if fact.name in _WITH_DECIMALS]
        parts = [text.partition(",") for text in texts]
        self._has_decimal_commas = any(a.isdigit() and b[:1].isdigit() and "." not in b for a, _, b in parts)

    def parts(self, entry: Entry, quantities: tuple[Quantity, ...]) -> Iterator[Entry]:
        if not quantities:
            yield replace(entry, fault=entry.fault or "neither a heading nor the caption says what it is")
            return
        first = quantities[0]
        if first.name.lower() in ("parameter", "parameters") and "=" in entry.text:
            for position, fact in enumerate(settings_in(entry.text, entry.box)):
                yield self._read(entry, Quantity(fact.name, is_parameter=True), fact.text, position)
            return
        may_have_more = len(quantities) > 1 or first.name == "it"
        texts = parts_of(entry.text) if may_have_more and first.name != "solved" else [entry.text]
        if first.name in _NO_COUNTS and len(texts) == 2 and texts[1].startswith("-") and texts[1] != "-":
            texts = [entry.text]  # 6.2(-8)
        for position, (quantity, text) in enumerate(zip_longest(quantities[: len(texts)], texts)):
            yield self._read(entry, quantity or unknown_quantity(UNNAMED + "'" * (position - 1)), text, position)

    def _read(self, entry: Entry, quantity: Quantity, text: str, position: int) -> Entry:
        fault = entry.fault or quantity.fault
        unit = quantity.unit
        number = text
        if quantity.name == "cpu":
            number, own_unit = without_unit(text)
            unit = own_unit or unit or self._time_unit
        elif quantity.name == "res":
            unit = unit or self._res_unit
        elif quantity.name == "omega":
            number = shift_factor(text) or text
        value = self._value(number, quantity)
        fault = fault or self._ambiguity(number, quantity, unit)
        if value is not None and value.footnote:
            value = replace(value, remark=captions.footnote(self._grid, value.footnote))
        if value is not None and unit is not None and quantity.name != "solved":
            if "e" in (value.digits or "") and quantity.name != "cpu":
                fault = fault or "it has an exponent, and so has its heading"
            value = scaled(value, unit)
        if quantity.name == "solved" and unit == Decimal("0.01") and not is_failure(text):
            text = plain(text).removesuffix("%") + "%"
        return replace(entry, quantity=quantity, text=text, value=value, position=position, fault=fault)

    def _ambiguity(self, text: str, quantity: Quantity, unit: Decimal | None) -> str:
        """Why a number may mean something else. Empty if it cannot."""
        if quantity.name == "cpu" and re.search(r"\([0-9]+\)", text):
            is_exponent = self._has_exponents_in_brackets and re.search(r"[0-9]\([0-9]\)", text)
            return "" if is_exponent else "the number in brackets may be a count or an exponent"
        is_large_res = quantity.name == "res" and re.fullmatch(r"[1-9][0-9.,]*|0[.,]0?[1-9][0-9]*", text)
        if is_large_res and unit is None and self._may_have_res_unit:
            return "the power of ten in its caption may be its unit"
        return ""

    def _value(self, text: str, quantity: Quantity) -> Value | None:
        return value_of(text, is_count=_is_count(quantity), has_decimal_commas=self._has_decimal_commas)


def _is_count(quantity: Quantity) -> bool:
    return quantity.is_known and not quantity.is_parameter and quantity.name not in (*_NO_COUNTS, "solved")
