"""The values printed in a paper, as people type them in. They serve replay and comparison, and never the sweep."""

import csv
import re
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path

from gavebench.config.own_files import lines_of_own_file
from gavebench.config.values import Model, Parameters, to_value
from gavebench.errors import InputError
from gavebench.files.numbers import to_number
from gavebench.files.text import read_text
from gavebench.parameters.notation import symbol

_COLUMNS = {
    "table": "table|tab",
    "case": "case",
    "n": "n",
    "m": "m|size",
    "method": "methods?|algorithm|solver",
    "it": "its?|iters?|iterations?|steps",
    "res": "res|residual",
    "cpu": "cpu|time|cpu time|seconds",
    "solved": "solved|successes",
    **{name: f"({name}|{symbol(name)})(_?(exp|opt))?" for name in ("omega", "alpha", "beta", "gamma", "theta", "mu")},
}
_MOST_BYTES, _MOST_TITLE_LINES = 10_000_000, 50  # far more than anyone types in
_MEASURES = ("it", "res", "cpu")
_SHARE = re.compile(r"(?P<solved>\d+\.?\d*|\.\d+) *(?:(?:/|of) *(?P<of>[1-9]\d*)|(?P<percent>%))?")
_NO_VALUE = re.compile(r"[-–—−*/†]+|f|fail\w*|div\w*\.?|n\.?c\.?|n/?a|nan|inf|∞|> *[\d, ]+", re.IGNORECASE)
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻−–", "0123456789---")


class PublishedValues(Model):
    """The results in one published row. They stay text, since their digits say how closely they are to be met."""

    parameters: Parameters = {}
    it: str | None = None
    res: str | None = None
    cpu: str | None = None
    failed: bool = False
    solved: tuple[float, int] | None = None
    """So many of so many instances."""
    it_offset: int = 0
    line: int = 0


@dataclass(frozen=True)
class PublishedRow:
    table: int | None
    case: str | None
    n: int | None
    size: int | None
    method: str | None
    settings: Parameters
    """The other columns: parameters of the problem or of the method."""
    values: PublishedValues
    solved: tuple[float, int | None] | None
    """So many, and of how many if that is printed."""
    is_own: bool
    """Whether gavebench wrote the file."""


@dataclass(frozen=True)
class _Habits:
    """How a file writes its numbers."""

    has_decimal_commas: bool
    solved_is_share: bool
    is_own: bool


def read_published(path: Path) -> list[PublishedRow]:
    text = read_text(path, _MOST_BYTES, fallback="cp1252").replace("\xa0", " ")
    try:
        own = lines_of_own_file(text, path.stem)
        lines = _typed_lines(text.split("\n")) if own is None else own
    except csv.Error as error:
        raise InputError(str(error)) from None
    solved = [cells["solved"] for _, cells in lines if not _NO_VALUE.fullmatch(cells.get("solved") or "-")]
    others = [cells[name] for _, cells in lines for name in ("omega", "res", "cpu", "solved") if name in cells]
    habits = _Habits(
        has_decimal_commas=any(re.match(r"\d+,\d", each) for each in others),
        solved_is_share=all(re.fullmatch(r"0?[.,]\d+|0|1([.,]0*)?", each) for each in solved)
        and not all(map(str.isdigit, solved)),
        is_own=own is not None,
    )
    return [_row(number, cells, habits) for number, cells in lines]


def _typed_lines(lines: list[str]) -> list[tuple[int, dict[str, str]]]:
    """Each line's number, and its texts by column."""
    if not any(line.strip(' \t,;"') and not line.lstrip('" ').startswith(("sep=", "#")) for line in lines):
        return []
    first, delimiter, header = _header(lines)
    if repeated := {name for name in header if name and header.count(name) > 1}:
        raise InputError(f"line {first + 1}: the column {repeated.pop()} is there twice")
    reader = csv.reader(lines[first + 1 :], delimiter=delimiter, skipinitialspace=True)
    found = []
    for cells in reader:
        line = first + 1 + reader.line_num
        if not any(map(str.strip, cells)) or cells[0].lstrip().startswith("#"):
            continue
        for name, text in zip_longest(header[1:], cells[1:], fillvalue=""):  # the first may be pandas' index
            if text.strip() and not name:
                raise InputError(f"line {line} has more cells than the header")
        found.append((line, {name: text.strip() for name, text in zip(header, cells, strict=False) if name}))
    return found


def _header(lines: list[str]) -> tuple[int, str, list[str]]:
    """The first line that names a measured value and something else. Above it may be a title, or `sep=`."""
    for index, line in enumerate(lines[:_MOST_TITLE_LINES]):
        for delimiter in [*sorted(",;\t|", key=line.count, reverse=True), " "]:
            names = [_column(name) for name in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])]
            known = set(names) & _COLUMNS.keys()
            is_prose = delimiter == " " and len(known) < len(names) - 1
            if len(known) > 1 and known & {*_MEASURES, "solved"} and not is_prose:
                return index, delimiter, names
    raise InputError("there is no header line, such as table,n,method,omega,it,res,cpu. It needs it, res or cpu")


def _column(name: str) -> str:
    name = re.sub(r"\s*[(\[].*[)\]]$", "", name.strip()).replace("µ", "μ")  # a unit, as in CPU (s)
    return next((key for key, forms in _COLUMNS.items() if re.fullmatch(forms, name, re.IGNORECASE)), name)


def _row(line: int, cells: dict[str, str], habits: _Habits) -> PublishedRow:
    def digits(name: str, text: str) -> str:
        thousands = "[ '’\u2009\u202f.]" if habits.has_decimal_commas else "[ '’\u2009\u202f,]"
        if name == "it" and re.fullmatch(rf"[1-9]\d{{0,2}}({thousands}\d{{3}})+([.,]\d+)?", text):
            text = re.sub(thousands, "", text)
        plain = re.sub(r" *(?:[×x·*] *10\^?\{?([-+]?\d+)\}?|\(([-+]?\d+)\))$", r"e\1\2", text.translate(_SUPERSCRIPTS))
        plain = plain.replace(",", ".").lower().replace("d", "e").lstrip("+")
        if not re.fullmatch(r"(\d+\.?\d*|\.\d+)(e[-+]?\d{1,3})?", plain):
            raise InputError(f"line {line}, column {name}: {text!r} is not a number")
        return plain

    def whole(name: str) -> int | None:
        if not (text := cells.pop(name, "")):
            return None
        base, squared = re.subn(r" *(²|\^ *2)$", "", re.sub(r"(?i)^table *|(?<=\d)[ ,.](?=\d{3}\b)", "", text))
        if (number := to_number(base, decimal_comma="," in base)) is None or number % 1:
            raise InputError(f"line {line}, column {name}: {text!r} is not a whole number")
        return int(number) ** 2 if squared and name == "n" else int(number)

    texts = {name: cells.pop(name, "") for name in _MEASURES}
    numbers = {name: digits(name, text) for name, text in texts.items() if text and not _NO_VALUE.fullmatch(text)}
    telling = "it" if texts["it"] else "res"
    failed = bool(texts[telling]) and telling not in numbers
    solved = _solved(line, cells.pop("solved", ""), habits.solved_is_share)
    table, n, size = whole("table"), whole("n"), whole("m")
    case, method = cells.pop("case", "") or None, cells.pop("method", "") or None
    for column in ("parameters", "problem_parameters"):  # as results.csv writes them
        pairs = (pair.partition("=") for pair in cells.pop(column, "").split(";"))
        cells |= {name if habits.is_own else _column(name): value.strip() for name, _, value in pairs if name}
    settings = {
        name: to_value(re.sub(r"^([-−]?\d+),(?=\d+$)", r"\1.", text))
        for name, text in cells.items()
        if text and not re.fullmatch(r"[-–—−]+", text)
    }
    if isinstance(settings.get("omega"), str):
        raise InputError(f"line {line}, column omega: {settings['omega']!r} is not a number")
    values = PublishedValues.model_validate({"failed": failed, "line": line, **numbers})
    return PublishedRow(table, case, n, size, method, settings, values, solved, habits.is_own)


def _solved(line: int, text: str, is_share: bool) -> tuple[float, int | None] | None:
    """98, 98/100, 98% or 0.98."""
    if not text or _NO_VALUE.fullmatch(text):
        return None
    if (found := _SHARE.fullmatch(text.replace(",", "."))) is not None:
        number = float(found["solved"])
        if found["percent"] or found["of"]:
            return number, int(found["of"] or 100)
        if is_share:
            return round(100 * number, 9), 100
        if number.is_integer():
            return number, None
    raise InputError(f"line {line}, column solved: {text!r} is not a count or a share, such as 98, 98/100, 98% or 0.98")
