"""Where methods reach another solution than the known one, in words."""

from gavebench.grouping import grouped
from gavebench.report.document import comma_separated, joined, tables_text
from gavebench.results import Results, Row, cautions
from gavebench.results.limits import Part, parts_at_another_solution

_WHOLE_TABLE = [Part()]
"""A part that names no case and no size is the whole table."""


def on_other_solutions(results: Results) -> list[str]:
    """Say which methods reach another solution, and where. Methods share a sentence only if it is true of each."""
    # For each set of methods, this holds the parts of each table in which just these methods do so.
    places: dict[tuple[str, ...], dict[int, list[Part]]] = {}
    rows_by_table = grouped(cautions.at_other_solutions(results), lambda row: row.cell.table)
    for number, rows in rows_by_table.items():
        for parts, labels in _labels_by_parts(results, number, rows).items():
            parts_by_table = places.setdefault(tuple(labels), {})
            parts_by_table[number] = list(parts)

    sentences = []
    for methods, parts_by_table in places.items():
        verb = "reaches" if len(methods) == 1 else "reach"
        sentences.append(
            f"In {parts_text(parts_by_table)}, {joined(methods)} {verb} another solution than the known one, "
            "as a much tighter solve shows. So the solution is not unique there."
        )
    return sentences


def _labels_by_parts(results: Results, number: int, rows: list[Row]) -> dict[tuple[Part, ...], list[str]]:
    """Group the labels of these rows by the parts of the table in which they reach another solution."""
    table_rows_by_label = grouped(results.tables[number], lambda row: row.label)

    def parts_of(label: str) -> tuple[Part, ...]:
        return tuple(parts_at_another_solution(table_rows_by_label[label], results.run.records))

    labels = dict.fromkeys(row.label for row in rows)
    return grouped(labels, parts_of)


def parts_text(parts_by_table: dict[int, list[Part]]) -> str:
    """Name whole tables and parts of tables, as in "Tables 1, 2 and Table 3 (μ = −1, n = 6²)"."""
    whole_tables = [number for number, parts in parts_by_table.items() if parts == _WHOLE_TABLE]
    texts = []
    if whole_tables:
        texts.append(tables_text(whole_tables))
    for number, parts in parts_by_table.items():
        if number not in whole_tables:
            where = "; ".join(_part_text(part) for part in parts)
            texts.append(f"Table {number} ({where})")
    return joined(texts)


def _part_text(part: Part) -> str:
    if not part.sizes:
        return part.case
    return comma_separated(part.case, f"n = {joined(part.sizes)}")
