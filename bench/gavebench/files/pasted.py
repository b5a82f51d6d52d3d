"""Arrays as people paste them from MATLAB, Python or NumPy's output. They are parsed, never evaluated."""

import re
from collections.abc import Iterator
from typing import Any

from gavebench.errors import InputError
from gavebench.files.numbers import Line, is_error_value, parse_rows
from gavebench.files.request import Request
from gavebench.files.thousands import check_spaces
from gavebench.files.variables import Variable, pick
from gavebench.problems import Vector

_OPENING = r"(?:>+ *)?(?:(?P<name>[A-Za-z_][\w.]*)\s*=\s*)?(?:(?:\w+\.)*(?:array|asarray|matrix|sparse|tensor)\(\s*)*\["
_LOOKS_PASTED = re.compile(rf"^[ \t]*{_OPENING}\s*(?:[-+−\[.\d%#]|(?i:inf|nan)\b)", re.MULTILINE)
_ARRAY = re.compile(
    rf"{_OPENING}(?P<body>[^\[\]]*+(?:\[[^\[\]]*+\][^\[\]]*+)*+)\]"
    r"(?:\s*,\s*(?:dtype *= *['\w.]+|shape *= *\([\d, ]*\)))*(?P<first>\.?')?(?:\s*\))*(?P<second>\.?'|\.T)?"
    r"[ \t]*(?:[;,\n]|$)"
)
_BETWEEN = re.compile(r"(?:\s+|;|import [\w. ]+\n|[A-Za-z_]\w* *= *[-+.\deE]+ *[;\n])*+")
_WRAPPED_WIDTH = 50  # NumPy wraps a vector at 75 characters
_SHORTENED = "NumPy shortened this array with '...', so most of it is missing; save it with numpy.savetxt"


def is_pasted(text: str) -> bool:
    return bool(_LOOKS_PASTED.search(text, 0, 5000))


def read_pasted(text: str, request: Request) -> Any:
    text = re.sub(r"[%#].*", lambda found: found[0] if is_error_value(re.split(r"[\s,;\]]", found[0])[0]) else "", text)
    arrays = list(_arrays(text))
    if len({name for name, _ in arrays}) < len(arrays):
        raise InputError("it holds several arrays without a name of their own; keep one, or name each")
    if len(arrays) == 1 and not request.choices:
        return arrays[0][1]
    return pick(((name, Variable.of(array)) for name, array in arrays), request)


def _arrays(text: str) -> Iterator[tuple[str, Vector]]:
    position = 0
    while (gap := _BETWEEN.match(text, position)) and (position := gap.end()) < len(text):
        if not (found := _ARRAY.match(text, position)):
            line, shown = text.count("\n", 0, position) + 1, text[position:].split("\n")[0][:40]
            raise InputError(f"line {line}: {shown!r} does not start one plain array of numbers; nothing is evaluated")
        first_line, body = text.count("\n", 0, found.start("body")) + 1, found["body"]
        array = parse_rows(
            _nested_rows(body, first_line) if "[" in body else _rows(body, first_line, found["name"]), None
        )
        yield found["name"] or "ans", array.T if bool(found["first"]) != bool(found["second"]) else array
        position = found.end()


def _nested_rows(body: str, line: int) -> list[Line]:
    rows = []
    for index, piece in enumerate(re.split(r"[\[\]]", body)):
        if "..." in piece or "…" in piece:
            raise InputError(f"line {line}: {_SHORTENED}")
        if index % 2:
            rows.append(_row(piece, line))
        elif piece.strip(", \t\n;"):
            raise InputError(f"line {line}: {piece.strip()[:40]!r} stands outside the brackets of a row")
        line += piece.count("\n")
    if re.search(r"\] *\[", body) and ";" in body:
        raise InputError(f"line {line}: blocks side by side are not read; write the matrix out")
    return rows


def _rows(body: str, first_line: int, name: str | None) -> list[Line]:
    """MATLAB's rows end at a semicolon or a line end, unless `...` continues them."""
    ends = [len(side.replace(",", " ").split()) for side in body.split("...")]
    if re.search(r"…|\.\.\.[ ,]*[^\s,]|\.\.\.,", body) or (ends == [3, 3] and ";" not in body and not name):
        raise InputError(f"line {first_line}: {_SHORTENED}")
    pieces, line = [], first_line
    for piece in re.split(r"(?<=[;\n])", re.sub(r"\.\.\. *\n", "\v", body)):
        if piece.strip(" \t\n\v;"):
            pieces.append(Line(line, piece.rstrip(";\n")))
        line += piece.count("\n") + piece.count("\v")
    rows = [_row(text, number) for number, text in pieces]
    wrapped = all(len(text) >= _WRAPPED_WIDTH or text.rstrip().endswith(",") for _, text in pieces[:-1])
    widths = [len(row.text.split()) for row in rows]
    if len(rows) > 1 and ";" not in body and wrapped and set(widths) != {len(rows)}:
        return [Line(first_line, " ".join(row.text for row in rows))]
    return rows


def _row(text: str, line: int) -> Line:
    if re.search(r"^\s*,|,\s*,", text) or ";" in text or not text.strip():
        raise InputError(f"line {line} has an empty cell; write 0 for a zero")
    if re.search(r"\d,\d", text) and re.search(r"\d +[-+−]?\d", text):
        raise InputError(f"line {line}: both spaces and commas separate the numbers; write decimals with a point")
    check_spaces([Line(line, text)])
    return Line(line, " ".join(text.replace(",", " ").split()))
