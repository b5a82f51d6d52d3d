"""The values printed in a paper, as people type them in. They serve replay and comparison, and never the sweep."""

import csv
import re
from collections.abc import Collection
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path

from gavebench.config.fields import to_value
from gavebench.config.loading import SHIPPED, ConfigFile
from gavebench.errors import InputError, suggest
from gavebench.files.numbers import to_number
from gavebench.files.text import read_text
from gavebench.parameters.tolerances import DEFAULT_TOL
from gavebench.store.cells import Parameters, Published
from gavebench.store.notation import symbol

_COLUMNS = {
    "table": "table|tab",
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
_SHARE = re.compile(r"(?P<solved>\d+(\.\d+)?) *(?:(?:/|of) *(?P<of>[1-9]\d*)|(?P<percent>%))?")
_NO_VALUE = re.compile(r"[-–—−*/†]+|f|fail\w*|div\w*\.?|n\.?c\.?|n/?a|nan|inf|∞|> *\d+", re.IGNORECASE)
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻−–", "0123456789---")


@dataclass(frozen=True)
class PrintedRow:
    line: int
    table: int | None
    n: int | None
    size: int | None
    method: str | None
    settings: Parameters
    """The other columns: parameters of the problem or of the method."""
    values: Published
    solved: tuple[float, int | None] | None = None
    """So many, and of how many if that is printed."""


@dataclass(frozen=True)
class PrintedFile:
    name: str
    rows: list[PrintedRow]
    tol: float | None
    is_shipped: bool
    it_offset: int | dict[str, int]
    other_methods: set[str]
    """Rivals in the paper that the study does not run."""


def load_published(source: ConfigFile, methods: Collection[str] = ()) -> PrintedFile | None:
    """`methods` are the names and labels of the study's, in lower case."""
    if (about := source.config.published) is None:
        return None
    path, shipped = source.path.parent / about.file.replace("\\", "/"), SHIPPED / "published.csv"
    if not path.exists() and about.file == shipped.name:
        path = shipped
    offset = about.it_offset
    if isinstance(offset, dict):
        offset = {name.lower(): steps for name, steps in offset.items()}
        for name in sorted(offset.keys() - set(methods)):
            cause = f"the study has no method {name!r}; {suggest(name, sorted(methods))}"
            raise source.error(("published", "it_offset"), cause)
    is_shipped = path.resolve() == shipped.resolve()
    tol = about.tol or (DEFAULT_TOL if is_shipped else None)
    try:
        others = {name.lower() for name in about.other_methods}
        return PrintedFile(about.file, _read_rows(path), tol, is_shipped, offset, others)
    except (InputError, csv.Error) as error:
        raise source.error(("published", "file"), f"{path}: {error}") from None


def _read_rows(path: Path) -> list[PrintedRow]:
    lines = read_text(path, _MOST_BYTES, fallback="cp1252").replace("\xa0", " ").split("\n")
    if not any(line.strip(' \t,;"') and not line.lstrip('" ').startswith(("sep=", "#")) for line in lines):
        return []
    first, delimiter, header = _header(lines)
    if repeated := {name for name in header if name and header.count(name) > 1}:
        raise InputError(f"line {first + 1}: the column {repeated.pop()} is there twice")
    reader = csv.reader(lines[first + 1 :], delimiter=delimiter, skipinitialspace=True)
    rows = []
    for cells in reader:
        line = first + 1 + reader.line_num
        if not any(map(str.strip, cells)) or cells[0].lstrip().startswith("#"):
            continue
        for name, text in zip_longest(header[1:], cells[1:], fillvalue=""):  # the first may be pandas' index
            if text.strip() and not name:
                raise InputError(f"line {line} has more cells than the header")
        rows.append(_row(line, {name: text.strip() for name, text in zip(header, cells, strict=False) if name}))
    return rows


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


def _row(line: int, cells: dict[str, str]) -> PrintedRow:
    def digits(name: str, text: str) -> str:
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
    solved = _solved(line, cells.pop("solved", ""))
    table, n, size, method = whole("table"), whole("n"), whole("m"), cells.pop("method", "") or None
    for column in ("parameters", "problem_parameters"):  # as results.csv writes them
        pairs = (pair.partition("=") for pair in cells.pop(column, "").split(";"))
        cells |= {_column(name): value.strip() for name, _, value in pairs if name}
    settings = {
        name: to_value(re.sub(r"^([-−]?\d+),(?=\d+$)", r"\1.", text))
        for name, text in cells.items()
        if text and not re.fullmatch(r"[-–—−]+", text)
    }
    if isinstance(settings.get("omega"), str):
        raise InputError(f"line {line}, column omega: {settings['omega']!r} is not a number")
    values = Published.model_validate({"failed": failed, "line": line, **numbers})
    return PrintedRow(line, table, n, size, method, settings, values, solved)


def _solved(line: int, text: str) -> tuple[float, int | None] | None:
    """98, 98/100 or 98%."""
    if not text or _NO_VALUE.fullmatch(text):
        return None
    if (share := _SHARE.fullmatch(text.replace(",", "."))) is None:
        raise InputError(f"line {line}, column solved: {text!r} is not a count, such as 98, 98/100 or 98%")
    out_of = 100 if share["percent"] else int(share["of"] or 0)
    return float(share["solved"]), out_of or None
