"""A run's tables: one set at our parameters, and one at the published ones."""

from dataclasses import dataclass, replace

from gavebench.report.document import Sheet
from gavebench.report.layouts import lay_out
from gavebench.report.replays import has_one_each, listing, replayed_symbol
from gavebench.store.folder import Run
from gavebench.store.notation import symbol
from gavebench.store.records import TableInfo
from gavebench.store.rows import Row, by_table, own_rows, published_rows


@dataclass(frozen=True)
class TableSet:
    title: str
    subfolder: str
    sheets: dict[int, Sheet]


def table_sets(run: Run, rows: list[Row]) -> list[TableSet]:
    own = TableSet(_capitalised(_own_words(rows)), "tables", {})
    replayed = TableSet(_capitalised(_published_words(rows)), "tables/published-omega", {})
    for number, of_table in by_table(rows).items():
        own.sheets[number] = own_table(run, of_table)
        if published_rows(of_table):
            replayed.sheets[number] = published_table(run, of_table)
    return [each for each in (own, replayed) if each.sheets]


def own_table(run: Run, rows: list[Row]) -> Sheet:
    """`rows` are all those of one table."""
    number = rows[0].cell.table
    info = _captioned(run, number, _own_words(rows)) if published_rows(rows) else run.info.tables[number]
    return replace(lay_out(info, own_rows(rows), run.records), label=f"tab:results-{number}")


def published_table(run: Run, rows: list[Row]) -> Sheet:
    number, replayed = rows[0].cell.table, published_rows(rows)
    info = _captioned(run, number, _published_words(rows))
    fits_layout = has_one_each(replayed) and info.layout != "parameter"
    sheet = lay_out(info, replayed, run.records) if fits_layout else listing(info.caption, replayed)
    return replace(sheet, label=f"tab:published-{number}")


def _captioned(run: Run, number: int, words: str) -> TableInfo:
    info = run.info.tables[number]
    return info.model_copy(update={"caption": f"{info.caption.rstrip('.')}, {words}"})


def _own_words(rows: list[Row]) -> str:
    swept = {symbol(name) for row in rows for name in row.cell.swept}
    if not swept:
        return "at the given parameters"
    return f"at the {swept.pop() if len(swept) == 1 else 'parameters'} found by the sweep"


def _published_words(rows: list[Row]) -> str:
    return f"at the published {replayed_symbol(rows) or 'settings'}"


def _capitalised(text: str) -> str:
    return text[0].upper() + text[1:]
