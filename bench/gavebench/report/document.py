"""The blocks that a report is made of, and helpers that list things in a sentence.

Everything here is plain text. Each format escapes it in its own way.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby, zip_longest
from typing import Any, NamedTuple, TypeAlias

from gavebench.parameters.notation import count
from gavebench.results import Row
from gavebench.store import MethodSpec


class VerdictPart(NamedTuple):
    """One part of a claim's verdict, such as "IT: holds", with the tone that gives it its colour."""

    text: str
    tone: str


class Text(str):
    """A string that carries what the formats need to know about it, so that no format has to parse it."""

    bold = False
    symbolic = False
    """Whether it is in our own notation, which CSV spells in ASCII."""
    math = ""
    """The mathematics that LaTeX and the figures set in place of all that follows `before`."""
    before = ""
    """The start of the text, up to its mathematics or its mark."""
    decimals: int | None = None
    """The decimals of a plain number, whose point can be lined up with others."""
    is_number = False
    is_time = False
    """Whether it is a number of seconds, or the heading of such numbers."""
    plain = ""
    """What CSV has in its place, if that differs."""
    failure = ""
    """The status of a result that has no numbers."""
    mark = ""
    """A sign that follows `before`, and may hang out of the column."""
    verdicts: Sequence[VerdictPart] = ()
    """The parts of the text, if it is a claim's verdict."""

    def __new__(cls, text: str, **facts: Any) -> "Text":
        """Make a text with these attributes. It keeps the other attributes that `text` has."""
        new_text = super().__new__(cls, text)
        if isinstance(text, Text):
            vars(new_text).update(vars(text))
        vars(new_text).update(facts)
        return new_text


def bold(text: str, is_bold: bool = True) -> Text:
    return Text(text, bold=is_bold)


def symbolic(text: str) -> Text:
    """Mark a text as our own notation, such as "μ = −4"."""
    return Text(text, symbolic=True)


def named(method: MethodSpec, before: str = "") -> Text:
    """Return a method's label, with the mathematics that LaTeX sets in its place."""
    return Text(before + method.label, math=method.math, before=before)


@dataclass(frozen=True)
class Heading:
    """The title of a section. Level 1 is the title of the whole page."""

    text: str
    level: int = 2
    short: str = ""
    """What the list of contents shows, if that differs."""


@dataclass(frozen=True)
class Paragraph:
    """Running text, which is coloured if it is a verdict."""

    text: str
    tone: str = ""
    """It is "good", "mixed", "bad", or empty."""


@dataclass(frozen=True)
class Bullets:
    """A list whose items have no numbers."""

    items: list[str]


class Span(NamedTuple):
    """A cell of a table's upper header."""

    text: str
    width: int
    """How many columns it covers."""


@dataclass(frozen=True)
class Sheet:
    """A table. A rule is drawn between its groups of rows."""

    caption: str
    header: list[str]
    groups: list[list[list[str]]]
    """Each group is a list of rows, and each row is a list of cells."""
    prose: bool = False
    """Whether the cells are sentences, which may wrap."""
    stubs: int = 0
    """How many columns at the left name a row. An empty cell in them continues the cell above."""
    filled: int | None = None
    """How many of the stubs continue in that way. None stands for all."""
    above: list[str] = field(default_factory=list)
    """A header over the header. Equal neighbours are one cell."""
    label: str = ""
    """The name by which LaTeX refers to the table."""
    remarks: tuple[str, ...] = ()
    """Sentences that follow the caption."""
    is_float: bool = True

    @property
    def whole_caption(self) -> str:
        """The caption is followed by the remarks."""
        if not self.remarks:
            return self.caption
        if not self.caption:
            return " ".join(self.remarks)
        first_sentence = self.caption.rstrip(".") + "."
        return " ".join([first_sentence, *self.remarks])

    @property
    def spans(self) -> list[Span]:
        """These are the cells of the upper header, in which equal neighbours are merged."""
        return [Span(text, len(list(neighbours))) for text, neighbours in groupby(self.above)]

    @property
    def flat_header(self) -> list[str]:
        """The two headers are joined into one, for formats that have only one."""
        return [f"{upper} {lower}".strip() for upper, lower in zip_longest(self.above, self.header, fillvalue="")]

    @property
    def rows(self) -> list[list[str]]:
        rows = []
        for group in self.groups:
            rows += group
        return rows

    def with_columns(self, columns: Sequence[int]) -> "Sheet":
        """Return the table with only the columns at these positions."""

        def narrowed(row: list[str]) -> list[str]:
            return [row[column] for column in columns]

        def kept_among_first(number: int) -> int:
            return len([column for column in columns if column < number])

        groups = []
        for group in self.groups:
            groups.append([narrowed(row) for row in group])
        above = narrowed(self.above) if self.above else []
        stubs = kept_among_first(self.stubs)
        filled = None if self.filled is None else kept_among_first(self.filled)
        return replace(self, header=narrowed(self.header), above=above, groups=groups, stubs=stubs, filled=filled)


class TableSet(NamedTuple):
    """The tables at our own parameters, or those at the published ones."""

    title: str
    folder: str
    """Where their files are, within the run's folder."""
    sheets: dict[str, Sheet]
    """A key is the end of a file's name: "2" for table-2.tex, and "2-parameters" for table-2-parameters.tex."""


@dataclass(frozen=True)
class Picture:
    """A figure that has been drawn."""

    path: str
    """Where its PNG file is, within the output folder."""
    caption: str
    png: bytes = field(repr=False)


@dataclass(frozen=True)
class Fold:
    """Details that a page hides until they are asked for."""

    title: str
    blocks: list["Block"]


Block: TypeAlias = Heading | Paragraph | Bullets | Sheet | Picture | Fold


def unfolded(blocks: list[Block]) -> list[Block]:
    """Replace each fold by a heading and its content, for formats that cannot hide anything."""
    flat: list[Block] = []
    for block in blocks:
        if isinstance(block, Fold):
            flat.append(Heading(block.title, level=4))
            flat += block.blocks
        else:
            flat.append(block)
    return flat


def tables_text(numbers: Iterable[int]) -> str:
    """Name tables in their order, as in "Table 2" or "Tables 1, 3"."""
    distinct = sorted(set(numbers))
    noun = "Table" if len(distinct) == 1 else "Tables"
    return f"{noun} {', '.join(map(str, distinct))}"


def cells_text(rows: Iterable[Row]) -> str:
    """Count the cells of these rows, as in "3 cells". A cell may have several rows."""
    keys = {row.cell.key for row in rows}
    return count(len(keys), "cell")


def comma_separated(*parts: str) -> str:
    """Join the parts that are not empty, as in "a, b, c"."""
    return ", ".join(part for part in parts if part)


def joined(words: Iterable[str]) -> str:
    """Join words as a sentence does, as in "a, b and c". No words give an empty text."""
    words = list(words)
    if not words:
        return ""
    all_but_last = ", ".join(words[:-1])
    last = words[-1]
    return " and ".join(part for part in (all_but_last, last) if part)


def some_of(names: Iterable[str], most: int = 3) -> str:
    """List the first few distinct names and count the rest, as in "a; b; c; and 4 more"."""
    distinct = list(dict.fromkeys(names))
    text = "; ".join(distinct[:most])
    if len(distinct) > most:
        text += f"; and {len(distinct) - most} more"
    return text
