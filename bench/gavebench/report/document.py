"""What a report is made of. Everything here is plain text; each format escapes it in its own way."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby, zip_longest
from typing import TypeAlias

from gavebench.store.cells import MethodSpec


class Marked(str):
    """A cell that stands out."""


class Symbolic(str):
    """Our own notation, which CSV spells in ASCII."""


class Named(str):
    """A method's label, perhaps after some text. LaTeX and the figures set `math` in the label's place."""

    before: str
    math: str

    def __new__(cls, label: str, math: str = "", before: str = "") -> "Named":
        text = super().__new__(cls, before + label)
        text.before, text.math = before, math
        return text


class Verdict(str):
    """One verdict, or several joined by semicolons."""

    def parts(self) -> list[tuple[str, str]]:
        """Each with its tone."""
        tones = {"holds": "good", "holds in part": "mixed", "does not hold": "bad"}
        return [(part, tones.get(part.rpartition(": ")[2], "open")) for part in self.split("; ")]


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
    above: list[str] = field(default_factory=list)
    """A header over the header. Equal neighbours are one cell."""
    label: str = ""
    """What LaTeX refers to it by."""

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
        return replace(self, header=narrowed(self.header), above=above, groups=groups, stubs=stubs)

    def without_first_column(self) -> "Sheet":
        return self.with_columns(range(1, len(self.header)))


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


def named(method: MethodSpec, before: str = "") -> Named:
    return Named(method.label, method.math, before)


def tables_text(numbers: list[int]) -> str:
    return f"{'Table' if len(numbers) == 1 else 'Tables'} {', '.join(map(str, numbers))}"


def joined(words: list[str]) -> str:
    """a, b and c."""
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
