"""A table as its reader sees it, whatever the format of its file."""

import re
import unicodedata
from dataclasses import dataclass, field
from functools import lru_cache

from gavebench.errors import InputError
from gavebench.parameters.notation import in_ascii

MOST_COLUMNS = 1000
_MOST_BOXES = 2_000_000
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", "0123456789+-")
_LIKE_SIGNS = str.maketrans("−–—‐‑µ∗⋆★⋅ϵϑϕϱ", "-----μ***·εθφρ")


@dataclass(frozen=True, eq=False)
class Box:
    """One cell of a table. A box that spans several columns or rows is the same object in each of them."""

    text: str
    file: str
    line: int
    is_bold: bool = False

    @property
    def place(self) -> str:
        """The file and the line, in the form that editors jump to."""
        return f"{self.file}:{self.line}"


@dataclass(eq=False)
class Grid:
    """The rows of one table. They are made equally long."""

    rows: list[list[Box]]
    file: str
    line: int
    caption: str = ""
    labels: list[str] = field(default_factory=list)
    number: int | None = None
    """The number that its document gives it. The parts of one table share it."""
    ruled_rows: set[int] = field(default_factory=set)
    """The rows that have a rule above them, across the whole table."""
    fault: str = ""
    """Why the rows may not be what a reader sees."""
    note: str = ""
    """The other text of its float, such as a sentence below the rows."""
    shares_note: bool = False
    """Whether its float has further tables."""

    def __post_init__(self) -> None:
        width = max(map(len, self.rows), default=0)
        if width > MOST_COLUMNS or width * len(self.rows) > _MOST_BOXES:
            raise InputError(f"{self.place}: the table has over {MOST_COLUMNS} columns, or over {_MOST_BOXES:,} cells")
        for row in self.rows:
            line = row[-1].line if row else self.line
            row += [Box("", self.file, line)] * (width - len(row))

    @property
    def place(self) -> str:
        return f"{self.file}:{self.line}"


def distinct(boxes: list[Box]) -> list[Box]:
    """The boxes that have a text. One that spans comes once."""
    return list(dict.fromkeys(box for box in boxes if box.text))


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """The text with one spelling for each sign. For example, 10⁻⁸ becomes 10^-8."""
    text = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻]+", lambda raised: "^" + raised[0].translate(_RAISED), text)
    return re.sub(r" ?([_^]) ?", r"\1", " ".join(text.translate(_LIKE_SIGNS).split()))


@lru_cache(maxsize=4096)
def spelling(name: str) -> str:
    """What is left of a name without its typography. So θ₁, theta_1 and θ_{1} are one name."""
    name = re.sub(r"\(U\+([0-9A-F]{4,5})\)", lambda code: chr(int(code[1], 16)), name)
    name = in_ascii(unicodedata.normalize("NFD", plain(name)))
    return re.sub(r"[\s_^{}]", "", name)
