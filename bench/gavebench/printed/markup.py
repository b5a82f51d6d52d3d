"""The tables in Markdown and in HTML. A heading such as "Table 3" gives its number to the tables below it."""

import html
import re
from html.parser import HTMLParser

from gavebench.errors import InputError
from gavebench.printed.grid import MOST_COLUMNS, Box, Grid
from gavebench.printed.latex_text import MOST_CHARACTERS, is_bold, shown_text

_TITLE = re.compile(r"Table ([0-9]{1,4})\b", re.IGNORECASE)
_HIDDEN = re.compile(r"<!--.*?(-->|\Z)|^(```|~~~).*?(^\2|\Z)", re.DOTALL | re.MULTILINE)
_CELL = re.compile(r"((?:\\.|[^|\\])*+)\|")
_RULE = re.compile(r"\s*:?-+:?\s*")
_MARKUP = re.compile(
    r"\\(?P<escaped>[^A-Za-z0-9\s])|(?P<math>\$[^$]+\$)|(?P<bold>\*\*|__|</?b>)|`|<(?P<tag>/?\w+) ?/?>"
)
_TAGS = {"sub": "_", "sup": "^", "br": " ", **dict.fromkeys(["/sub", "/sup", "u", "/u", "i", "/i"], "")}


class _Sections:
    """Follows a page's headings, to know which numbered table the present section is about."""

    def __init__(self) -> None:
        self.number: int | None = None
        self._level = 0

    def add_heading(self, text: str, level: int) -> None:
        if title := _TITLE.match(text):
            self.number = int(title[1])
            self._level = level
        elif level <= self._level:
            self.number = None


def grids_of_markdown(text: str, name: str) -> list[Grid]:
    """A table's caption is the line of text above it."""
    visible = _HIDDEN.sub(lambda hidden: "\n" * hidden[0].count("\n"), text)
    lines = [line.strip() for line in visible.split("\n")]
    sections = _Sections()
    grids = []
    caption = ""
    index = 0
    while index < len(lines):
        line = lines[index]
        if "|" in line and index + 1 < len(lines) and _is_rule(lines[index + 1]):
            rows = [_markdown_row(line, name, index + 1)]
            index += 2
            while index < len(lines) and "|" in lines[index]:
                rows.append(_markdown_row(lines[index], name, index + 1))
                index += 1
            title = _TITLE.match(caption)
            number = sections.number or (int(title[1]) if title else None)
            grids.append(Grid(rows, name, rows[0][0].line, caption, number=number))
            caption = ""
            continue
        if line:
            caption = _markdown_box(line.lstrip("# ")[:MOST_CHARACTERS], name, index + 1).text
        if line.startswith("#"):
            sections.add_heading(caption, len(line) - len(line.lstrip("#")))
        index += 1
    return grids


def _cells(line: str) -> list[str]:
    if not line.endswith("|") or line.endswith("\\|"):
        line += " |"
    return _CELL.findall(line.removeprefix("|"))[: MOST_COLUMNS + 1] or [""]


def _is_rule(line: str) -> bool:
    return "|" in line and all(_RULE.fullmatch(cell) for cell in _cells(line))


def _markdown_row(line: str, name: str, number: int) -> list[Box]:
    return [_markdown_box(cell, name, number) for cell in _cells(line)]


def _markdown_box(source: str, name: str, line: int) -> Box:
    def shown(markup: re.Match[str]) -> str:
        if markup["math"]:
            return shown_text(markup["math"])
        if markup["tag"]:
            return _TAGS.get(markup["tag"], markup[0])
        return markup["escaped"] or ""

    has_bold_type = is_bold(source) or any(markup["bold"] for markup in _MARKUP.finditer(source))
    text = html.unescape(_MARKUP.sub(shown, source))
    return Box(" ".join(text.split()), name, line, has_bold_type)


def grids_of_html(text: str, name: str) -> list[Grid]:
    if found := re.search(r"<(t\w{1,9}|div|span)\b[^<>]*\s(hidden|style=)|<script", text, re.IGNORECASE):
        raise InputError(f"{found[0][:60]} may change what it shows")
    page = _Page(name)
    try:
        page.feed(text)
    except AssertionError as error:  # how the parser refuses a declaration
        raise InputError(str(error)) from None
    return page.grids


class _Page(HTMLParser):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.grids: list[Grid] = []
        self._name = name
        self._sections = _Sections()
        self._rows: list[list[Box]] | None = None  # None outside a table
        self._texts: list[str] = []
        self._caption = ""
        self._span = 1
        self._is_bold = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "table":
            self._rows = []
        elif tag == "tr" and self._rows is not None:
            self._rows.append([])
        elif re.fullmatch("td|th|p|h[1-6]", tag):
            span = dict(attrs).get("colspan") or ""
            self._span = int(span) if re.fullmatch("[1-9][0-9]?", span) else 1
            self._texts = []
            self._is_bold = False
        elif tag in ("mark", "b", "strong"):
            self._is_bold = True
        elif tag in ("sub", "sup"):
            self._texts.append(_TAGS[tag])

    def handle_data(self, data: str) -> None:
        self._texts.append(data)

    def handle_endtag(self, tag: str) -> None:
        line, _ = self.getpos()
        if tag == "table" and self._rows:
            self.grids.append(Grid(self._rows, self._name, line, self._caption, number=self._sections.number))
            self._rows = None
            self._caption = ""
        if not re.fullmatch("td|th|p|h[1-6]", tag):
            return
        text = " ".join("".join(self._texts).split())
        self._texts = []
        if tag == "p":
            self._caption = text[:MOST_CHARACTERS]
        elif tag.startswith("h"):
            self._sections.add_heading(text, int(tag[1]))
        elif self._rows and len(self._rows[-1]) <= MOST_COLUMNS:
            self._rows[-1] += [Box(text, self._name, line, self._is_bold)] * self._span
