"""The study's tables, with a column of CPU times for each side of a comparison."""

from gavebench.grouping import grouped
from gavebench.report.comparison.details import sides_of
from gavebench.report.document import Sheet, comma_separated, named, symbolic
from gavebench.report.layouts.entries import DASH, number
from gavebench.results import Row
from gavebench.results.comparisons import Pairing
from gavebench.results.pairs import compared_seconds


def side_by_side(pairings: list[Pairing]) -> dict[int, Sheet]:
    """Make each of the first side's tables. The key is the table's number."""
    names = [side.name for side in sides_of(pairings)]
    partners_by_side = [_partners(pairing) for pairing in pairings]
    tables = pairings[0].base.results.info.tables

    sheets = {}
    for table, table_rows in grouped(_rows_of_first_side(pairings), lambda row: row.cell.table).items():
        groups = []
        for problem_rows in grouped(table_rows, lambda row: row.cell.place).values():
            groups.append(_lines_of_problem(problem_rows, partners_by_side))
        caption = f"{tables[table].caption.rstrip('.')}: CPU in seconds on each side"
        sheets[table] = Sheet(caption, ["n", "Method", *names], groups, stubs=2, label=f"tab:cpu-{table}")
    return sheets


def _rows_of_first_side(pairings: list[Pairing]) -> list[Row]:
    """Pick a row for each cell that some later side shares. If pairings compare other rows of it, the first decides."""
    row_by_key = {}
    for pairing in reversed(pairings):
        for pair in pairing.common:
            row_by_key[pair.base.cell.key] = pair.base
    keys = [row.cell.key for row in pairings[0].base.results.own]
    return [row_by_key[key] for key in keys if key in row_by_key]


def _partners(pairing: Pairing) -> dict[str, Row]:
    """For each cell of the first side, by its key, find the later side's row that did the same job."""
    return {pair.base.cell.key: pair.other for pair in pairing.common if not pair.job_differences}


def _lines_of_problem(rows: list[Row], partners_by_side: list[dict[str, Row]]) -> list[list[str]]:
    """Give each method a line. Only the first line names the problem."""
    lines: list[list[str]] = []
    for row in rows:
        cell = row.cell
        problem = ""
        if not lines:
            problem = symbolic(comma_separated(cell.case_text, cell.problem.size_label))
        line = [problem, named(cell.method), _seconds_text(row)]
        line += [_seconds_text(partners.get(cell.key)) for partners in partners_by_side]
        lines.append(line)
    return lines


def _seconds_text(row: Row | None) -> str:
    if row is None or not row.solved_count or not row.repeats:
        return DASH
    seconds = compared_seconds(row)
    return number(seconds, ".4f") if seconds else DASH
