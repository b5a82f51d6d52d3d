"""Delimited text as people and spreadsheets save it: find the separator, drop titles and labels."""

import re
from dataclasses import dataclass

from gavebench.errors import InputError
from gavebench.files import thousands
from gavebench.files.headings import cells_of, has_row_labels, is_heading
from gavebench.files.numbers import Line, content_lines, has_decimal_commas, is_comment, parse_rows
from gavebench.files.request import Request, WrongShapeError
from gavebench.problems import Vector

_SAMPLE = 50  # lines looked at to find the separator
_ONE_COMMA = re.compile(r'\s*"?[-+−]?\d+(,\d+)?([eEdD][-+]?\d+)?"?\s*')

_MOST_LISTED = 10


@dataclass(frozen=True)
class DelimitedText:
    values: Vector
    lines: list[Line]
    header: list[str]
    doubtful_delimiter: str | None
    """The delimiter, as far as it could also group thousands. It is empty if a header or the caller rules that out."""


def read_table(text: str, request: Request, *, decimal_comma: bool, has_layout: bool) -> DelimitedText:
    """`has_layout` tells that the caller has said what the columns are."""
    lines = [line for line in content_lines(text) if not re.fullmatch(r'"?sep=."?\s*', line.text)]
    if "#" in text or "%" in text:
        kept = {line.number for line in lines}
        others = (Line(*found) for found in enumerate(text.split("\n"), 1) if found[0] not in kept)
        _note_skipped([line for line in others if is_comment(line.text)], "a comment", request)
    delimiter = _delimiter(lines, request.vector, decimal_comma)
    first = 0
    while first < len(lines) and is_heading(lines, first, delimiter):
        first += 1
    _note_skipped(lines[:first], "a title or header", request)
    heading, lines = lines[first - 1] if first else None, lines[first:]
    if not lines:
        raise WrongShapeError("there are no numbers in it")
    lost = re.search(r'^""$(?=[^0-9]*[0-9])', text, re.MULTILINE)  # how CSV writes an empty cell in a single column
    if lost and len(cells_of(lines[0], delimiter)) == 1:
        number = text.count("\n", 0, lost.start()) + 1
        if heading is None or number > heading.number:
            raise InputError(f"line {number} is empty; write 0 for a zero")
    header = cells_of(heading, delimiter) if heading else []
    while delimiter and all(line.text.rstrip(" ").endswith(delimiter) for line in lines):
        lines = [Line(number, text.rstrip(" ")[:-1]) for number, text in lines]
        if heading and header[-1:] == [""]:
            heading, header = Line(heading.number, heading.text.rstrip(" ")[:-1]), header[:-1]
    thousands.check_spaces(lines)
    is_settled = has_layout or thousands.names_the_cells(heading, delimiter, lines)
    doubtful = "" if is_settled else delimiter
    thousands.check_cells(lines, doubtful, request)
    if has_row_labels(heading, lines, delimiter):
        thousands.check_row_numbers(lines, doubtful)
        request.notes.append("the first column is taken for row labels")
        header = header[1:] if len(header) == len(cells_of(lines[0], delimiter)) else header
        lines = [Line(number, text.split(delimiter, 1)[-1]) for number, text in lines]

    has_commas = delimiter != "," and has_decimal_commas(lines, delimiter, trusted=decimal_comma or delimiter == ";")
    return DelimitedText(parse_rows(lines, delimiter, has_commas), lines, header, doubtful)


def _delimiter(lines: list[Line], column_expected: bool, decimal_comma: bool) -> str | None:
    sample = [line.text for line in lines[-_SAMPLE:] if re.search(r"\d", line.text)]
    sample = [text for text in sample if not re.match(r'[\s|;,]*"?[^\W\d]', text)] or sample
    for delimiter in ";|":
        if any(delimiter in text for text in sample):
            return delimiter
    if any("\t" in text.strip() for text in sample) and not any(re.search(r",\s|\S +\S", text) for text in sample):
        return "\t"
    if decimal_comma or not any("," in text for text in sample):
        return None
    if any(re.search(r'"[-+−]?\d+,\d', text) for text in sample):
        if all(_ONE_COMMA.fullmatch(text) for text in sample):
            return None
        raise InputError("commas both separate the cells and stand inside numbers; save it with semicolons")
    if any(re.search(r"\d +[-+−]?\d", text) for text in sample):
        return None  # spaces separate, so the commas are decimal
    if column_expected and len(sample) > 1 and all(_ONE_COMMA.fullmatch(text) for text in sample):
        firsts = [text.split(",")[0].strip() for text in sample]
        counts_up = all(first.isdigit() and int(first) == int(firsts[0]) + i for i, first in enumerate(firsts))
        if any("," in line.text and not _ONE_COMMA.fullmatch(line.text) for line in lines[:1]) and counts_up:
            return ","  # under a header of two columns
        if all("," in text for text in sample) and (counts_up or len(sample) == 2):
            raise InputError(
                f"{sample[0].strip()!r} could be two columns or one number; "
                "add :decimal-comma to the file name if it is one, or else save the values alone"
            )
        return None
    return ","


def _note_skipped(lines: list[Line], what: str, request: Request) -> None:
    if len(lines) == 1:
        request.notes.append(f"line {lines[0].number} ({lines[0].text.strip()[:40]!r}) is taken for {what}")
    elif lines:
        numbers = ", ".join(str(line.number) for line in lines[:_MOST_LISTED])
        if len(lines) > _MOST_LISTED:
            numbers += f" and {len(lines) - _MOST_LISTED} more"
        request.notes.append(f"lines {numbers} are each taken for {what}")
