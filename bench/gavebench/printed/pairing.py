"""Read a file of published values, and find which of its tables stands for which table of the config."""

import re
from collections.abc import Iterable
from math import isqrt
from pathlib import Path

from pydantic import ValidationError

from gavebench.config.schema import Config, TableConfig
from gavebench.errors import InputError
from gavebench.files.text import read_text
from gavebench.grouping import grouped
from gavebench.printed.captions import stated_facts
from gavebench.printed.entries import Table, read_table
from gavebench.printed.grid import Grid
from gavebench.printed.headings import Role, Vocabulary, quantities_of
from gavebench.printed.latex_text import shown_text
from gavebench.printed.published import Doubt, Published, PublishedRow
from gavebench.printed.reading import format_of, read_grids
from gavebench.printed.rows import MEASURES, RowReader, is_stored_results, results_only
from gavebench.printed.values import digits_of, is_number

_NOT_READ = "the table is not read, and it may hold results"
_MOST_LISTED = 40
_MOST_KEPT_BYTES = 100_000_000
Parts = list[Table]
"""One table of a document. It may be made of several tabulars."""


def vocabulary_of(config: Config, labels: Iterable[str] = ()) -> Vocabulary:
    """`labels` are those that the methods have by default. The config gives all else, so no plugin is needed."""
    tables = [config.table(number) for number in config.numbers]
    methods = [*labels, *(config.published.other_methods if config.published else [])]
    for method in (method for table in tables for method in table.methods):
        methods += [method.name, method.label or "", shown_text(f"${method.math or ''}$")]
    cases = [case for table in tables for case in table.by_case.items()]
    constants = [name for _, settings in cases for name in settings.axes]
    parameters = [name for table in tables for method in table.methods for name in method.parameters]
    return Vocabulary(methods, [label for label, _ in cases], constants, parameters)


def kept_name(name: str) -> str:
    """What a run keeps of a file of published values: a CSV file itself, and of any other the values that were read."""
    return name if format_of(name) == "csv" else f"{name}.json"


def read_published(path: Path, config: Config) -> Published:
    """Where the file is absent, the values that a run has kept of it serve."""
    kept = path.with_name(kept_name(path.name))
    if not path.exists() and kept.is_file():
        try:
            return Published.model_validate_json(read_text(kept, _MOST_KEPT_BYTES))
        except ValidationError:
            raise InputError(f"{kept.name} does not hold the values of a manuscript, as a run stores them") from None

    name = config.published.file if config.published else path.name
    vocabulary = vocabulary_of(config)
    grids = read_grids(path, name)
    reader = RowReader(vocabulary)
    own_name = re.search(r"table-([0-9]{1,4})", Path(name).stem)
    own_number = int(own_name[1]) if own_name else None
    if format_of(name) == "csv":
        if not grids:
            return Published()
        is_stored = is_stored_results(grids[0])
        table = read_table(results_only(grids[0]) if is_stored else grids[0], vocabulary, is_csv=True)
        _check_header(table)
        is_typed = table.is_list and not is_stored and own_number is None
        rows = reader.rows(table, table=None if is_typed else own_number, paired=[], is_typed=is_typed)
        return Published(rows=rows, doubts=reader.doubts, numbers=reader.numbers)

    tables = [read_table(grid, vocabulary) for grid in grids]
    documents = list(grouped(tables, lambda table: table.grid.number or table.grid).values())
    with_results = [parts for parts in documents if any(map(_has_results, parts))]
    is_chosen = any(config.table(number).printed for number in config.numbers)
    if is_chosen:
        pairs = _pairs_by_name(config, documents)
    elif len(with_results) == 1 and own_number in config.numbers:
        pairs = {table: [own_number or 0] for table in with_results[0]}
    elif len(with_results) == 1 and all(map(_names_its_problems, with_results[0])):
        pairs = {table: [] for table in with_results[0]}
    else:
        pairs = _pairs_in_order(config, with_results, documents)

    rows = []
    for table, numbers in pairs.items():
        rows += _with_sizes_settled(reader.rows(table, paired=numbers), table, config)
        if not table.entries:
            cause = "no result was found in it" if table.grid.rows else _NOT_READ
            reader.doubts.append(Doubt(place=table.grid.place, cause=cause, paired=numbers))
    unpaired = []
    for parts in documents:
        if any(table in pairs for table in parts):
            continue
        if parts[0].grid.number or parts[0].grid.caption or any(map(_has_values, parts)):
            unpaired.append(_title(parts))
        if not is_chosen:
            reader.doubts += [
                Doubt(place=each.grid.place, cause=_NOT_READ) for each in parts if _may_have_results(each)
            ]
    return Published(rows=rows, doubts=reader.doubts, numbers=reader.numbers, unpaired=unpaired)


def _check_header(table: Table) -> None:
    """Of a CSV file."""
    header, *rows = table.grid.rows
    if not table.is_list:
        if rows and not any(entry.quantity for entry in table.entries):
            raise InputError(
                "there is no header line, such as table,n,method,omega,it,res,cpu. It needs it, res or cpu"
            )
        return
    names = [(quantities_of(box.text) or [box.text])[0] for box in header if box.text]
    for name, namesakes in grouped(names, lambda name: name).items():
        if len(namesakes) > 1:
            raise InputError(f"line {header[0].line}: the column {getattr(name, 'name', name)} is there twice")
    for row in rows:  # the first column may be pandas' index
        if any(box.text and not heading.text for heading, box in zip(header[1:], row[1:], strict=True)):
            raise InputError(f"line {row[0].line} has more cells than the header")


def _has_results(table: Table) -> bool:
    return any(entry.quantity and entry.quantity.name in MEASURES and entry.value for entry in table.entries)


def _has_parameters(table: Table) -> bool:
    return any(entry.quantity and entry.quantity.is_parameter and entry.value for entry in table.entries)


def _has_values(table: Table) -> bool:
    return _has_results(table) or _has_parameters(table)


def _may_have_results(table: Table) -> bool:
    """Whether its rows could not be found, or it gives a method numbers that nothing explains."""
    unexplained = [entry for entry in table.entries if entry.quantity is None and is_number(entry.text)]
    return not table.grid.rows or any(fact.role is Role.METHOD for entry in unexplained for fact in entry.facts)


def _with_sizes_settled(rows: list[PublishedRow], table: Table, config: Config) -> list[PublishedRow]:
    """The heading "Size" may mean m or n = m². It means n if all its numbers are squares, and more fit in that way."""
    words = {box.text.lower().rpartition(" ")[2] for row in table.grid.rows for box in row}
    printed = {row.size for row in rows if row.size and not row.n}
    roots = {isqrt(size) for size in printed if size > 0 and isqrt(size) ** 2 == size}
    sizes = {size for number in config.numbers for size in config.table(number).sizes}
    if "size" not in words or len(roots) < len(printed) or len(roots & sizes) <= len(printed & sizes):
        return rows
    return [row.model_copy(update={"n": row.n or row.size, "size": None}) for row in rows]


def _names_its_problems(table: Table) -> bool:
    """Whether a column gives the table or the example, as in a CSV file."""
    return all(any(fact.role is Role.TABLE or fact.name == "example" for fact in each.facts) for each in table.entries)


def _pairs_by_name(config: Config, documents: list[Parts]) -> dict[Table, list[int]]:
    pairs: dict[Table, list[int]] = {}
    tables = [table for parts in documents for table in parts]
    for number in config.numbers:
        for name in config.table(number).printed:
            named = [table for table in tables if name in table.grid.labels]
            named = named or [table for table in tables if name == str(table.grid.number)]
            if not named:
                raise InputError(f"it has no table {name!r}, which Table {number} names. {_listing(documents)}")
            if len({table.grid.number for table in named}) > 1:
                raise InputError(f"more than one of its tables has the label {name!r}. {_listing(documents)}")
            for table in named:
                pairs.setdefault(table, []).append(number)
    return pairs


def _pairs_in_order(config: Config, with_results: list[Parts], documents: list[Parts]) -> dict[Table, list[int]]:
    advice = "Name them in the config's tables, by label or number, as in `printed: [tab:omega, tab:results]`"
    if len(with_results) != len(config.numbers):
        counts = f"its tables of results number {len(with_results)}, and the config's {len(config.numbers)}"
        raise InputError(f"{counts}. {advice}. {_listing(documents)}")
    pairs = {}
    for parts, number in zip(with_results, config.numbers, strict=True):
        for table in parts:
            if cause := _contradiction(table.grid, config.table(number)):
                cause = f"the caption at {table.grid.place} has {cause}, unlike the config's Table {number}"
                raise InputError(f"{cause}. {advice}. {_listing(documents)}")
            pairs[table] = [number]
    return pairs


def _contradiction(grid: Grid, table: TableConfig) -> str:
    """What the caption says that is not so in the config's table. Empty if there is nothing."""
    given: dict[str, list[object]] = {}
    for case in table.by_case.values():
        for name, values in case.axes.items():
            given.setdefault(name, []).extend(values)
        if case.family in ("example1", "example2"):
            given["example"] = [int(case.family[-1])]
    for name, facts in grouped(stated_facts(grid), lambda fact: fact.name).items():
        numbers = [float(digits) for fact in facts if (digits := digits_of(fact.text))]
        if name in given and numbers and not any(number in given[name] for number in numbers):
            return f"Example {facts[0].text}" if name == "example" else f"{name} = {facts[0].text}"
    return ""


def _title(parts: Parts) -> str:
    grid = parts[0].grid
    labels = dict.fromkeys(label for table in parts for label in table.grid.labels)
    name = f"Table {grid.number}" if grid.number else "A table with no number"
    return f"{name} ({', '.join([*labels, grid.place])})"


def _listing(documents: list[Parts]) -> str:
    lines = []
    for parts in documents[:_MOST_LISTED]:
        kind = "results" if any(map(_has_results, parts)) else "no IT, RES or CPU"
        if not any(table.grid.rows for table in parts):
            kind = "no rows that can be read"
        lines.append(f"\n  {_title(parts)}, with {kind}: {parts[0].grid.caption[:80]}".rstrip(": "))
    if len(documents) > _MOST_LISTED:
        lines.append(f"\n  and {len(documents) - _MOST_LISTED} more")
    return "It has these tables:" + "".join(lines) if lines else "It has no table."
