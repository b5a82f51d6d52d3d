"""The tables of a manuscript, each with its caption, its labels and its number."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from gavebench.errors import InputError
from gavebench.printed.grid import MOST_COLUMNS, Box, Grid
from gavebench.printed.latex_source import tokens_of
from gavebench.printed.latex_text import is_bold, shown_text
from gavebench.printed.latex_tokens import Token, TokenStream, text_of

_FLOAT = re.compile(r"\\(begin|end)\{(table|sidewaystable|wraptable)\*?\}")
_TABULAR = re.compile(r"\\begin\{(tabular[*xy]?|longtable\*?|supertabular\*?|xtabular|NiceTabular|tblr|array)\}")
_WITH_WIDTH = {r"\begin{tabular*}", r"\begin{tabularx}", r"\begin{tabulary}", r"\begin{supertabular*}"}
_CAPTIONS = {r"\caption", r"\captionof", r"\tbl", r"\topcaption", r"\tablecaption"}
_ROW_ENDS = {"\\\\", r"\cr", r"\tabularnewline"}
_FULL_RULES = {r"\hline", r"\midrule", r"\toprule", r"\Xhline", r"\hdashline", r"\colrule", r"\addlinespace"}
_REPEATED_ON_EACH_PAGE = {r"\endhead", r"\endfoot", r"\endlastfoot"}
_COLUMN_SPAN = re.compile(r"\\multicolumn\s*\{?\s*([0-9]{1,4})")
_ROW_SPAN = re.compile(r"\\multirow\s*(?:\[\w\])?\s*\{?\s*(-?[0-9]{1,4})")
_MOST_MARKED_UP = 2_000_000  # characters in all tables
_AS_CHARACTERS = 10  # an empty cell takes about as long to read as so many


@dataclass
class _Caption:
    text: str
    number: int | None
    """None for the caption of a part, such as (a)."""
    labels: list[str] = field(default_factory=list)
    command: Token | None = None


def grids_of_latex(text: str, name: str, folder: Path | None) -> list[Grid]:
    r"""`name` is how messages call the file. Without a `folder`, \input is refused."""
    return _Manuscript(tokens_of(text, name, folder)).read()


class _Manuscript:
    def __init__(self, tokens: list[Token]) -> None:
        self._stream = TokenStream.of(tokens)
        self._grids: list[Grid] = []
        self._float: list[Grid | _Caption] = []  # what the present float holds
        self._notes: list[Token] = []  # the rest of the present float
        self._is_in_float = False
        self._is_in_part = False
        self._number = 0
        self._characters = 0

    def read(self) -> list[Grid]:
        while (token := self._stream.next()) is not None:
            if token.text.startswith("\\"):
                self._read_command(token)
            else:
                self._add_to_notes(token)
        self._end_float()
        return _with_continuations(self._grids)

    def _read_command(self, token: Token) -> None:
        name = token.text
        if _FLOAT.fullmatch(name):
            self._end_float()
            self._is_in_float = name.startswith(r"\begin")
        elif _TABULAR.fullmatch(name) and (self._is_in_float or name != r"\begin{array}"):
            self._read_tabular(token)
        elif name in (r"\begin{subtable}", r"\end{subtable}"):
            self._is_in_part = name == r"\begin{subtable}"
        elif name in (r"\subfloat", r"\subtable") and self._is_in_float:
            self._float.append(_Caption(self._text(self._stream.option() or []), None))
        elif name in _CAPTIONS or name == r"\subcaption":
            self._read_caption(token, self._stream)
        elif name == r"\label":
            self._add_label(self._stream)
        elif name == r"\ContinuedFloat":
            self._number -= 1
        elif name in (r"\addtocounter", r"\setcounter") and text_of(self._stream.argument()) == "table":
            step = text_of(self._stream.argument()).strip()
            if re.fullmatch(r"-?[0-9]{1,4}", step):
                self._number = int(step) + (self._number if name == r"\addtocounter" else 0)
        elif name in (r"\end{minipage}", r"\end{center}", r"\section") and not self._is_in_float:
            self._end_float()
        else:
            self._add_to_notes(token)

    def _add_to_notes(self, token: Token) -> None:
        if token.text.startswith((r"\begin{", r"\end{")):  # its arguments are no text
            token = token._replace(text=r"\environment")
        if self._is_in_float:
            self._notes.append(token)

    def _read_caption(self, token: Token, stream: TokenStream) -> None:
        command = token.text
        is_of_table = self._is_in_float or stream is not self._stream
        if command == r"\captionof":
            is_of_table = text_of(stream.argument()) == "table"
        is_numbered = not stream.takes("*") and not self._is_in_part and command != r"\subcaption"
        stream.option()
        tokens = stream.argument()
        if not is_of_table:
            return
        self._number += is_numbered
        labels = re.findall(r"\\label\s*\{([^{}]*)\}", text_of(tokens))
        self._float.append(_Caption(self._text(tokens), self._number if is_numbered else None, labels, token))

    def _add_label(self, stream: TokenStream) -> None:
        label = text_of(stream.argument()).strip()
        recent = [each for each in self._float[-20:] if isinstance(each, _Caption)]
        if recent:
            recent[-1].labels.append(label)
        elif self._is_in_float:
            self._float.append(_Caption("", None, [label]))

    def _end_float(self) -> None:
        """Give each table its caption, and then the caption of its part."""
        for is_numbered in (True, False):
            items = [each for each in self._float if isinstance(each, Grid) or (each.number is None) != is_numbered]
            if items and isinstance(items[0], Grid):  # the captions stand below their tables
                items.reverse()
            caption = _Caption("", None)
            for item in items:
                if isinstance(item, _Caption):
                    caption = item
                else:
                    item.caption = f"{item.caption} {caption.text}".strip()
                    item.labels += caption.labels[:20]
                    item.number = item.number or caption.number
        self._add_notes()
        self._add_unread_tables()
        self._float = []
        self._notes = []

    def _add_notes(self) -> None:
        grids = [each for each in self._float if isinstance(each, Grid)]
        note = self._text(self._notes) if grids else ""
        for grid in grids:
            grid.note = note
            grid.shares_note = len(grids) > 1

    def _add_unread_tables(self) -> None:
        """A caption may belong to a picture, or to an environment that we do not know. Its grid has no rows."""
        read = {each.number for each in self._float if isinstance(each, Grid)}
        captions = [each for each in self._float if isinstance(each, _Caption) and each.number is not None]
        unread = [caption for caption in captions if caption.number not in read]
        has_further_cells = any(token.text == "&" for token in self._notes)
        if has_further_cells and not unread:
            unread = captions[-1:]
        for caption in unread:
            assert caption.command is not None
            file = caption.command.file
            self._grids.append(Grid([], file, caption.command.line, caption.text, caption.labels, caption.number))

    def _read_tabular(self, begin: Token) -> None:
        self._stream.option()
        if begin.text in _WITH_WIDTH:
            self._stream.argument()
        self._stream.option()
        fault = _fault_of_columns(self._stream.argument())
        body = self._body(begin)
        if any(token.is_unsure for token in [begin, *body]):
            fault = "it depends on a conditional that only TeX can decide"

        is_own_float = begin.text.startswith(r"\begin{longtable") and not self._is_in_float
        if is_own_float:
            self._end_float()
            body = self._without_captions(_without_repeated_rows(body))
        rows: list[list[Box]] = []
        ruled_rows = set()
        row_spans: dict[Box, int] = {}
        for cells in _rows(body):
            if any(token.text in _FULL_RULES for token in cells[0]):
                ruled_rows.add(len(rows))
            row = self._boxes(cells, begin, row_spans)
            if len(row) > 1 or row[0].text:
                rows.append(row)
        grid = Grid(rows, begin.file, begin.line, ruled_rows=ruled_rows, fault=fault)
        _span_rows(grid, row_spans)
        self._grids.append(grid)
        self._float.append(grid)
        if is_own_float:
            self._end_float()

    def _body(self, begin: Token) -> list[Token]:
        r"""The tokens up to the table's \end. A table within a cell only breaks lines, and becomes a group."""
        body: list[Token] = []
        depth = 0
        while (token := self._stream.next()) is not None:
            if _TABULAR.fullmatch(token.text):
                self._stream.option()
                self._stream.argument()
                depth += 1
                token = token._replace(text="{")
            elif _TABULAR.fullmatch(token.text.replace(r"\end", r"\begin")):
                if depth == 0:
                    return body
                depth -= 1
                token = token._replace(text="}")
            body.append(token)
        raise InputError(rf"{begin.place}: {begin.text} has no \end")

    def _without_captions(self, body: list[Token]) -> list[Token]:
        """A longtable has its caption and its label among its rows."""
        stream = TokenStream.of(body)
        rest = []
        while (token := stream.next()) is not None:
            if token.text == r"\caption":
                self._read_caption(token, stream)
            elif token.text == r"\label":
                self._add_label(stream)
            else:
                rest.append(token)
        return rest

    def _boxes(self, cells: list[list[Token]], begin: Token, row_spans: dict[Box, int]) -> list[Box]:
        row: list[Box] = []
        for tokens in cells:
            source = text_of(tokens)
            visible = [token for token in tokens if not token.text.isspace() and token.text != "}"]
            last = (visible or tokens or [begin])[-1]  # a rule may come first, on a line of its own
            box = Box(self._text(tokens), last.file, last.line, is_bold(source))
            if rows := _ROW_SPAN.search(source):
                row_spans[box] = int(rows[1])
            span = _COLUMN_SPAN.search(source)
            columns = max(int(span[1]), 1) if span else 1
            self._count(_AS_CHARACTERS * columns, last)
            row += [box] * columns
            if len(row) > MOST_COLUMNS:
                raise InputError(f"{box.place}: the table has over {MOST_COLUMNS} columns")
        return row

    def _text(self, tokens: list[Token]) -> str:
        source = text_of(tokens).strip(" \t\n")
        if "\\" in source or "{" in source or "$" in source:
            self._count(len(source), tokens[0])
        return shown_text(source)

    def _count(self, characters: int, token: Token) -> None:
        self._characters += characters
        if self._characters > _MOST_MARKED_UP:
            raise InputError(f"{token.place}: the tables are too large to be read")


def _with_continuations(grids: list[Grid]) -> list[Grid]:
    """A table that goes on in a further float is one table, since a label may be on the page before."""
    joined: list[Grid] = []
    for grid in grids:
        earlier = joined[-1] if joined else grid
        repeated = 0  # rows of the header
        if earlier is not grid and earlier.number == grid.number and "continued" in grid.caption.lower():
            for row, other in zip(grid.rows, earlier.rows, strict=False):
                if [box.text for box in row] != [box.text for box in other]:
                    break
                repeated += 1
        if repeated:
            earlier.ruled_rows |= {len(earlier.rows) + k - repeated for k in grid.ruled_rows if k >= repeated}
            earlier.rows += grid.rows[repeated:]
            earlier.fault = earlier.fault or grid.fault
        else:
            joined.append(grid)
    return joined


def _rows(body: list[Token]) -> list[list[list[Token]]]:
    """The tokens of each cell of each row."""
    stream = TokenStream.of(body)
    rows: list[list[list[Token]]] = [[[]]]
    depth = 0
    while (token := stream.next()) is not None:
        depth += (token.text == "{") - (token.text == "}")
        if token.text in _ROW_ENDS and depth == 0:
            _drop_extra_space(stream)
            rows.append([[]])
        elif token.text == "&" and depth == 0:
            rows[-1].append([token._replace(text=" ")])
        else:
            rows[-1][-1].append(token)
    return rows


def _drop_extra_space(stream: TokenStream) -> None:
    r"""As in \\*[2pt]."""
    following = stream.next()
    if following is not None and following.text != "*":
        stream.put_back([following])
    stream.option()


def _without_repeated_rows(body: list[Token]) -> list[Token]:
    """A longtable's head and foot for its further pages."""
    kept: list[Token] = []
    since_last_mark: list[Token] = []
    has_head = False
    for token in body:
        if token.text == r"\endfirsthead" or token.text in _REPEATED_ON_EACH_PAGE:
            if not has_head and token.text.endswith("head"):
                kept += since_last_mark
                has_head = True
            since_last_mark = []
        else:
            since_last_mark.append(token)
    return kept + since_last_mark


def _span_rows(grid: Grid, spans: dict[Box, int]) -> None:
    r"""A \multirow fills the empty cells below it, or above it if its count is negative."""
    starts = [(r, c, box) for r, row in enumerate(grid.rows) for c, box in enumerate(row) if box in spans and box.text]
    for start, column, box in starts:
        step = 1 if spans[box] > 0 else -1
        for index in range(start + step, start + spans[box], step):
            if not 0 <= index < len(grid.rows) or grid.rows[index][column].text:
                break
            grid.rows[index][column] = box


def _fault_of_columns(columns: list[Token]) -> str:
    """The list of columns may print text of its own, as r@{.}l does. It may also hide a column."""
    stream = TokenStream.of(columns)
    while (token := stream.next()) is not None:
        if token.text.rstrip().endswith(("@", "!", ">", "<")):
            inserted = text_of(stream.argument())
            without_spaces = re.sub(r"\\extracolsep\s*\{[^{}]*\}|\\vrule[^\\]*|\\vline|\$|\\[()]", "", inserted)
            if shown_text(without_spaces):
                return f"its list of columns puts {inserted[:40]} into each row"
    return ""
