"""What a report is made of. Everything here is plain text; each format escapes it in its own way."""

from dataclasses import dataclass, field
from typing import TypeAlias


class Marked(str):
    """A cell that stands out."""


@dataclass(frozen=True)
class Heading:
    text: str
    level: int = 2


@dataclass(frozen=True)
class Paragraph:
    text: str
    tone: str = ""
    """"good", "bad", or empty."""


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

    @property
    def rows(self) -> list[list[str]]:
        return [row for group in self.groups for row in group]


@dataclass(frozen=True)
class Picture:
    path: str
    """Within the output folder, without the suffix."""
    caption: str
    png: bytes = field(repr=False)
    pdf: bytes = field(repr=False)


Block: TypeAlias = Heading | Paragraph | Bullets | Sheet | Picture


def count(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


def tables_text(numbers: list[int]) -> str:
    return f"Table{'s' * (len(numbers) != 1)} {', '.join(map(str, numbers))}"
