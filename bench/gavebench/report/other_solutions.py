"""Where methods reach another solution than the known one, in words."""

from gavebench.grouping import grouped
from gavebench.report.document import joined, tables_text
from gavebench.results import Results, cautions
from gavebench.results.limits import Part, parts_at_another_solution


def on_other_solutions(results: Results) -> list[str]:
    """Methods share a sentence only where it is true of each."""
    places: dict[tuple[str, ...], dict[int, list[Part]]] = {}
    for number, found in grouped(cautions.at_other_solutions(results), lambda row: row.cell.table).items():
        by_label = grouped(results.tables[number], lambda row: row.label)
        labels_by_parts: dict[tuple[Part, ...], list[str]] = {}
        for label in dict.fromkeys(row.label for row in found):
            own = parts_at_another_solution(by_label[label], results.run.records)
            labels_by_parts.setdefault(tuple(own), []).append(label)
        for parts, labels in labels_by_parts.items():
            places.setdefault(tuple(labels), {})[number] = list(parts)

    sentences = []
    for methods, tables in places.items():
        subject = f"{joined(methods)} {'reaches' if len(methods) == 1 else 'reach'}"
        sentences.append(
            f"In {parts_text(tables)}, {subject} another solution than the known one, as a much tighter solve shows. "
            "So the solution is not unique there."
        )
    return sentences


def parts_text(tables: dict[int, list[Part]]) -> str:
    """For example, "Tables 1, 2 and Table 3 (μ = −1, n = 6²)"."""
    whole = [number for number, parts in tables.items() if parts == [Part()]]
    texts = [tables_text(whole)] if whole else []
    for number, parts in tables.items():
        if number not in whole:
            texts.append(f"Table {number} ({'; '.join(map(_part_text, parts))})")
    return joined(texts)


def _part_text(part: Part) -> str:
    sizes = f"n = {joined(part.sizes)}" if part.sizes else ""
    return ", ".join(filter(None, [part.case, sizes]))
