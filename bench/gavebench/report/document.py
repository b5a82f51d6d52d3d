"""What a report is made of. Everything here is plain text; each format escapes it in its own way."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby, zip_longest
from typing import Any, TypeAlias

from gavebench.store import MethodSpec


class Text(str):
    """A text with what the formats need to know of it, so that none has to read it."""

    bold = False
    symbolic = False
    """Whether it is our own notation, which CSV spells in ASCII."""
    math = ""
    """LaTeX and the figures set this in place of all that follows `before`."""
    before = ""
    decimals: int | None = None
    """Of a plain number, whose point can be lined up with others."""
    is_number = False
    is_time = False
    """Whether it is a number of seconds, or the heading of such."""
    plain = ""
    """What CSV has in its place, if that differs."""
    failure = ""
    """The status of a result that has no numbers."""
    mark = ""
    """A sign that follows `before`, and may hang out of the column."""
    verdicts: Sequence[tuple[str, str]] = ()
    """Its parts, each with a tone."""

    def __new__(cls, text: str, **facts: Any) -> "Text":
        made = super().__new__(cls, text)
        vars(made).update(vars(text) if isinstance(text, Text) else {}, **facts)
        return made


def bold(text: str, is_bold: bool = True) -> Text:
    return Text(text, bold=is_bold)


def symbolic(text: str) -> Text:
    return Text(text, symbolic=True)


def named(method: MethodSpec, before: str = "") -> Text:
    return Text(before + method.label, math=method.math, before=before)


@dataclass(frozen=True)
class Heading:
    text: str
    level: int = 2
    short: str = ""
    """For the list of contents."""


@dataclass(frozen=True)
class Paragraph:
    text: str
    tone: str = ""
    """"good", "mixed", "bad", or empty."""


@dataclass(frozen=True)
class Bullets:
    items: list[str]


@dataclass(frozen=True)
class Sheet:
    """A table. A rule is drawn between its groups of rows."""

    caption: str
    header: list[str]
    groups: list[list[list[str]]]
    prose: bool = False
    """Whether the cells are sentences, which may wrap."""
    stubs: int = 0
    """How many columns name a row. An empty one there continues the one above."""
    filled: int | None = None
    """How many of those continue so, if not all."""
    above: list[str] = field(default_factory=list)
    """A header over the header. Equal neighbours are one cell."""
    label: str = ""
    """What LaTeX refers to it by."""
    remarks: tuple[str, ...] = ()
    """Sentences that follow the caption."""
    is_float: bool = True

    @property
    def whole_caption(self) -> str:
        sentences = [self.caption.rstrip(".") + ".", *self.remarks] if self.caption else self.remarks
        return " ".join(sentences) if self.remarks else self.caption

    @property
    def spans(self) -> list[tuple[str, int]]:
        return [(text, len(list(equal))) for text, equal in groupby(self.above)]

    @property
    def flat_header(self) -> list[str]:
        """For formats that have only one header."""
        return [f"{top} {text}".strip() for top, text in zip_longest(self.above, self.header, fillvalue="")]

    @property
    def rows(self) -> list[list[str]]:
        return [row for group in self.groups for row in group]

    def with_columns(self, columns: Sequence[int]) -> "Sheet":
        def narrowed(row: list[str]) -> list[str]:
            return [row[k] for k in columns]

        groups = [list(map(narrowed, group)) for group in self.groups]
        above = narrowed(self.above) if self.above else []
        stubs = sum(k < self.stubs for k in columns)
        filled = self.filled and sum(k < self.filled for k in columns)
        return replace(self, header=narrowed(self.header), above=above, groups=groups, stubs=stubs, filled=filled)


@dataclass(frozen=True)
class Picture:
    path: str
    """Of the PNG file, within the output folder."""
    caption: str
    png: bytes = field(repr=False)


@dataclass(frozen=True)
class Fold:
    """Details that a page hides until they are asked for."""

    title: str
    blocks: list["Block"]


Block: TypeAlias = Heading | Paragraph | Bullets | Sheet | Picture | Fold


def unfolded(blocks: list[Block]) -> list[Block]:
    flat: list[Block] = []
    for block in blocks:
        flat += [Heading(block.title, 4), *block.blocks] if isinstance(block, Fold) else [block]
    return flat


def tables_text(numbers: Iterable[int]) -> str:
    distinct = sorted(set(numbers))
    return f"{'Table' if len(distinct) == 1 else 'Tables'} {', '.join(map(str, distinct))}"


def joined(words: Iterable[str]) -> str:
    """a, b and c."""
    *first, last = list(words) or [""]
    return " and ".join(filter(None, [", ".join(first), last]))


def some_of(names: Iterable[str], most: int = 3) -> str:
    """a; b; c; and 4 more."""
    distinct = list(dict.fromkeys(names))
    return "; ".join(distinct[:most]) + (f"; and {len(distinct) - most} more" if len(distinct) > most else "")
