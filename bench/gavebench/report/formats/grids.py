"""Read the tables in our own files again, as their reader sees them. What only gives them a look is dropped."""

import csv
import html
import io
import re
from itertools import zip_longest

from gavebench.errors import InputError
from gavebench.report.document import Text, bold

Grid = list[list[str]]
"""The header, and then the rows."""

_TABULAR = re.compile(r"\\begin\s*\{tabular\}\s*(?:\[\w\])?\s*\{(?:[lcr|\s]|@\{\})*\}(.*?)\\end\s*\{tabular\}", re.S)
_COMMENT = re.compile(r"(?<!\\)((?:\\\\)*)%.*")
_PROGRAM = re.compile(
    r"\\(if(false|true|x|num|dim|case|defined)?|[egx]?def|let|(re)?newcommand|input|endinput|includegraphics)\b"
)
_RULE = re.compile(r"\\((top|mid|bottom)rule|hline|addlinespace)(\[[^]]*\])?|\\cmidrule(\(\w*\))?\{[^}]*\}")
_SPAN = re.compile(r"\s*\\multicolumn\{(\d\d?\d?)\}\{[lcr|]+\}(.*)", re.S)
_LOOK = re.compile(
    r"\\(phantom|hspace|parbox(\[\w\])?)\{[^{}]*\}"
    r"|\\(smash|rlap|raggedright|centering|strut|allowbreak|textbf|q?quad)\b|\\[,; ]|(?<!\\)[${}~]"
)
_TRUTHS = dict.fromkeys(["TRUE", "WAHR", "VRAI", "VERDADERO", "VERDADEIRO", "VERO", "ИСТИНА"], "True")
_TRUTHS |= dict.fromkeys(["FALSE", "FALSCH", "FAUX", "FALSO", "ЛОЖЬ"], "False")


def of_csv(text: str) -> list[Grid]:
    """A spreadsheet may have saved it with semicolons, decimal commas and TRUE for True."""

    def entry(cell: str) -> str:
        cell = cell.strip().removeprefix("'")
        if re.fullmatch(r"-?\d+,\d+([eE][-+]?\d+)?", cell):
            return cell.replace(",", ".")
        return _TRUTHS.get(cell, cell)

    text = re.sub(r"^\s*(sep=.\n)?", "", text)
    delimiter = found[0] if (found := re.search("[,;\t]", text)) else ","  # the first heading is one word
    try:
        rows = list(csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True))
    except csv.Error as error:
        raise InputError(str(error)) from None
    return [[list(map(entry, row)) for row in rows]] if rows else []


def of_markdown(text: str) -> list[Grid]:
    grids: list[Grid] = []
    rows: Grid = []
    is_in_table = False
    for line in map(str.strip, _without_comments(text).split("\n")):
        cells = re.findall(r"((?:\\.|[^|])*)\|", line.removeprefix("|").removesuffix("|") + "|")
        is_rule = len(cells) > 1 and all(re.fullmatch(r"\s*:?-+:?\s*", cell) for cell in cells)
        if is_rule and rows:  # the line above it was a header
            rows = [rows.pop()]
            grids.append(rows)
        elif line.startswith("|") or (line and is_in_table):
            rows.append([bold(cell.replace("**", "").strip(), "**" in cell) for cell in cells])
        is_in_table = bool(grids and line) and (is_in_table or line.startswith("|"))
    return grids


def of_html(text: str) -> list[Grid]:
    if found := re.search(r"<(t\w+|div)\b[^>]*\s(hidden|style=)|<script", text):
        raise InputError(f"{found[0]} may change what it shows")
    grids = []
    for table in re.findall(r"<table.*?</table>", _without_comments(text), re.S):
        rows: Grid = []
        for row in table.split("<tr")[1:]:
            rows.append([])
            for span, cell in re.findall(r'<t[hd](?: colspan="(\d\d?\d?)")?[^>]*>(.*?)</t[hd]>', row, re.S):
                entry = html.unescape(re.sub(r"<[^>]*>", "", cell)).strip()
                rows[-1] += [bold(entry, "<mark>" in cell)] * int(span or 1)
        grids.append(_with_one_header(rows) if "colspan" in table else rows)
    return grids


def of_latex(text: str) -> list[Grid]:
    """A wide or long table has a grid for each of its parts."""
    text = _COMMENT.sub(r"\1", text)
    bodies = _TABULAR.findall(text)
    if found := _PROGRAM.search(text):
        raise InputError(f"{found[0]} may change what it shows")
    if len(bodies) < len(re.findall(r"\\begin\s*\{(tabular|longtable|array)", text)):
        raise InputError("it has a table that is no plain tabular with the columns l, c and r")
    grids = []
    for body in bodies:
        lines = [line for line in re.split(r"\\\\(?:\[[^]]*\])?", _RULE.sub("", body)) if line.strip()]
        rows = list(map(_latex_row, lines))
        grids.append(_with_one_header(rows) if lines and _SPAN.match(lines[0]) else rows)
    return grids


def _latex_row(line: str) -> list[str]:
    row: list[str] = []
    for cell in re.split(r"(?<!\\)&", line):
        span, cell = found.groups() if (found := _SPAN.match(cell)) else ("1", cell)
        row += [bold(" ".join(_LOOK.sub("", cell).split()), r"\textbf" in cell)] * int(span)
    return row


def _with_one_header(rows: Grid) -> Grid:
    """From a grid that has a header over its header."""
    header = [" ".join(texts).strip() for texts in zip_longest(*rows[:2], fillvalue="")]
    return [header, *rows[2:]]


def _without_comments(text: str) -> str:
    return re.sub(r"<!--.*?(-->|\Z)", "", text, flags=re.S)


READERS = {"csv": of_csv, "md": of_markdown, "html": of_html, "tex": of_latex}


def lines_of(grids: list[Grid], stubs: int, with_bold: bool) -> list[dict[str, str]]:
    """Each row's texts, by their headings. The parts of a wide table are joined again.

    The first `stubs` columns name a row, and an empty one there continues the one above.
    """
    by_name: dict[tuple[str, ...], list[dict[str, str]]] = {}
    name = [""] * stubs
    for header, *rows in grids:
        for row in filter(any, rows):
            name = [own or above for own, above in zip_longest(row[:stubs], name)]
            line: dict[str, str] = {}
            for heading, text in list(zip_longest(header, row, fillvalue=""))[stubs:]:
                while heading in line:
                    heading += " (again)"
                line[heading] = f"{text} in bold" if with_bold and Text(text).bold else text
            namesakes = by_name.setdefault(tuple(name), [])
            begun = [each for each in namesakes if each.keys().isdisjoint(line)] if len(grids) > 1 else []
            if begun:
                begun[0].update(line)
            else:
                namesakes.append(dict(zip(header, name, strict=False)) | line)
    return [line for lines in by_name.values() for line in lines]
