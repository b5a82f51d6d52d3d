"""A table as lines of texts, in a form in which two tables can be compared whatever their shape and style."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from gavebench.grouping import grouped
from gavebench.printed.entries import Entry, Table
from gavebench.printed.grid import Box, Grid, plain, spelling
from gavebench.printed.headings import Fact, Role, Vocabulary
from gavebench.printed.records import Record, records_of
from gavebench.printed.sections import holds_number
from gavebench.printed.values import digits_of, parts_of, value_of

DASH = "-"
NUMBER = re.compile(r"([0-9]{1,30}(?:\.[0-9]{1,30})?(?:[eE][-+]?[0-9]{1,3})?)")
_TRUTHS = dict.fromkeys(["TRUE", "WAHR", "VRAI", "VERDADERO", "VERDADEIRO", "VERO", "ИСТИНА"], "True")
_TRUTHS |= dict.fromkeys(["FALSE", "FALSCH", "FAUX", "FALSO", "ЛОЖЬ"], "False")


class Key(NamedTuple):
    """What a line is about. Several lines may have one key, such as those of a method at several ω."""

    problem: tuple[str, ...]
    method: str = ""
    tags: tuple[str, ...] = ()
    """Its other labels, such as "paper" and "ours"."""


@dataclass(eq=False)
class Line:
    key: Key
    title: str
    """How a message calls it."""
    texts: dict[str, str]
    """By quantity, or by heading. A failure is a dash, with its reason in brackets if that is given."""
    boxes: dict[str, Box] = field(default_factory=dict)

    @property
    def line_number(self) -> int:
        return min((box.line for box in self.boxes.values()), default=0)

    def is_bold(self, name: str) -> bool:
        return name in self.boxes and self.boxes[name].is_bold


def result_lines(tables: list[Table], vocabulary: Vocabulary) -> list[Line]:
    """One for each result. The `tables` are the parts of one, so each may have some of a result's values."""
    lines: dict[Key, list[Line]] = {}
    for table in tables:
        earlier = {key: list(namesakes) for key, namesakes in lines.items()}
        for record in records_of(table):
            line = _line_of(record, vocabulary)
            begun = next((each for each in earlier.get(line.key, []) if _continues(each, line, record)), None)
            if begun is None:
                lines.setdefault(line.key, []).append(line)
            else:
                begun.texts |= line.texts
                begun.boxes |= line.boxes
    return [line for namesakes in lines.values() for line in namesakes]


def stray_numbers(table: Table, vocabulary: Vocabulary) -> list[Box]:
    """The numbers that are neither an entry, nor the label of one."""
    used = {entry.box for entry in table.entries} | {fact.box for entry in table.entries for fact in entry.facts}
    boxes = dict.fromkeys(box for row in table.grid.rows for box in row)
    return [box for box in boxes if box not in used and holds_number(box, vocabulary)]


def _continues(begun: Line, line: Line, record: Record) -> bool:
    has_its_labels = all(begun.texts.get(name, text) == text for name, text in line.texts.items())
    return has_its_labels and begun.texts.keys().isdisjoint(record.entries)


def _line_of(record: Record, vocabulary: Vocabulary) -> Line:
    problem = []
    tags = []
    method = ""
    texts = {}
    boxes = {}
    for fact in record.facts:
        if fact.role is Role.METHOD and not method:
            method = spelling(fact.text)
        elif fact.role is Role.SIZE:
            problem.append(
                f"n={int(fact.text) ** 2}" if fact.name != "n" and fact.text.isdecimal() else f"n={fact.text}"
            )
        elif fact.role is Role.CASE:
            problem.append(spelling(fact.text))
        elif fact.role is Role.SETTING:
            texts[fact.name] = _canonical(fact.text)
            boxes[fact.name] = fact.box
            if fact.name in vocabulary.constants:
                problem.append(f"{fact.name}={_roughly(texts[fact.name])}")
        else:
            tags.append(spelling(fact.text))
    for name, entry in record.entries.items():
        while name in texts:
            name += " (again)"
        texts[name] = _text_of(entry)
        boxes[name] = entry.box
    title = ", ".join(dict.fromkeys(map(_label, record.facts)))
    return Line(Key(tuple(sorted(problem)), method, tuple(sorted(tags))), title, texts, boxes)


def _label(fact: Fact) -> str:
    is_bare = fact.role in (Role.SIZE, Role.SETTING) and "=" not in fact.box.text
    return f"{fact.name} = {fact.box.text}" if is_bare else fact.box.text


def _text_of(entry: Entry) -> str:
    value = entry.value
    if value is None or value.more_than is not None:
        return " / ".join(map(_canonical, parts_of(entry.text)))
    if value.digits is not None:
        return f"{value.digits} {value.remark}".strip()
    return f"{DASH} ({value.remark})" if value.remark else DASH


def _canonical(text: str) -> str:
    value = value_of(text)
    if value is None or value.more_than is not None:
        return plain(text).replace("^†", " †")
    if value.digits is not None:
        return f"{value.digits} {value.remark}".strip()
    return DASH if value.footnote else plain(text)


def _roughly(text: str) -> str:
    """A spreadsheet may have rounded the numbers in a row's name."""
    return NUMBER.sub(lambda number: f"{float(number[0]):.3g}", "".join(text.split()))


def data_lines(grid: Grid, naming: list[str]) -> list[Line]:
    """One for each row, with its texts by heading. The columns `naming` say what a row is about."""
    header, *rows = grid.rows
    namesakes = grouped(header, lambda box: box.text)
    headings = [box.text if namesakes[box.text][0] is box else f"{box.text} (again)" for box in header]
    lines = []
    for row in rows:
        boxes = dict(zip(headings, row, strict=True))
        texts = {heading: _as_saved(box.text) for heading, box in boxes.items()}
        labels = {heading: texts[heading] for heading in naming if texts.get(heading)}
        title = ", ".join(f"{name} = {text}" if digits_of(text) else text for name, text in labels.items())
        key = Key(tuple(f"{name}={_roughly(text)}" for name, text in labels.items()))
        lines.append(Line(key, title, texts, boxes))
    return lines


def _as_saved(text: str) -> str:
    """Undo what a spreadsheet does: decimal commas, and TRUE or WAHR for True."""
    if re.fullmatch(r"-?[0-9]+,[0-9]+([eE][-+]?[0-9]+)?", text):
        return text.replace(",", ".")
    return _TRUTHS.get(text, text)
