"""Say of which tables, cases and methods a phrase is true. Each phrase is said once."""

from collections.abc import Callable, Iterable

from gavebench.grouping import grouped
from gavebench.report.document import joined, named
from gavebench.report.formats.latex_text import escape
from gavebench.store import Cell, RunInfo

Describe = Callable[[Cell], list[str]]
"""Gives the phrases that are true of a cell. An empty one is left out."""


class Scopes:
    def __init__(self, cells: list[Cell], info: RunInfo) -> None:
        self.cells = cells
        self.info = info
        self._tables = grouped(cells, lambda cell: cell.table)

    def phrases(self, describe: Describe, *, methods_first: bool = False) -> dict[str, list[str]]:
        """By their scope, such as "for MN in Table 2". The scope of all cells is empty, and comes first."""
        holders: dict[str, list[Cell]] = {}
        positions: dict[str, int] = {}
        for cell in self.cells:
            for position, phrase in enumerate(describe(cell)):
                holders.setdefault(phrase, []).append(cell)
                positions.setdefault(phrase, position)
        ordered = sorted(filter(None, holders), key=positions.__getitem__)
        found = grouped(ordered, lambda phrase: self.of(holders[phrase], methods_first=methods_first))
        return {scope: found[scope] for scope in sorted(found, key=bool)}

    def listing(self, describe: Describe, *, methods_first: bool = False) -> str:
        """For example, "μ = 4 in Table 1 and μ = 2 in Table 2"."""
        phrases = self.phrases(describe, methods_first=methods_first)
        parts = []
        for scope, own in phrases.items():
            everywhere = "throughout" if len(phrases) > 1 else ""
            parts.append(f"{joined(own)} {scope or everywhere}".strip())
        return _in_a_row(parts)

    def choice(self, describe: Callable[[Cell], str]) -> str:
        """Of a setting that each cell has one of, as in "50 steps in Table 2 and 5000 steps otherwise"."""
        holders = grouped(self.cells, describe)
        usual = max(holders, key=lambda phrase: len(holders[phrase]))
        if len(holders) == 1:
            return usual
        exceptions = [f"{phrase} {self.of(own)}" for phrase, own in holders.items() if phrase != usual]
        return _in_a_row([*exceptions, f"{usual} otherwise"])

    def of(self, cells: list[Cell], *, methods_first: bool = False) -> str:
        """The words that single out these cells. Empty if they are all."""
        if len(cells) == len(self.cells):
            return ""
        by_table = grouped(cells, lambda cell: cell.table)
        has_whole_tables = all(len(own) == len(self._tables[number]) for number, own in by_table.items())
        if _has_whole_methods(cells, self.cells) and (methods_first or not has_whole_tables):
            return f"for {labels(cells)}"

        by_part: dict[str, list[int]] = {}
        for number, own in by_table.items():
            table = self._tables[number]
            if methods_first and not has_whole_tables and len(own) == len(table):
                part = f"for {labels(own)}"
            else:
                part = _part_of_table(own, table)
            by_part.setdefault(part, []).append(number)
        return joined(f"{part} {self._place(numbers)}".strip() for part, numbers in by_part.items())

    def _place(self, numbers: list[int]) -> str:
        others = self._tables.keys() - numbers
        if not others:
            return ""
        if 2 * len(others) < len(numbers):
            return f"outside {self.tables(others)}"
        return f"in {self.tables(numbers)}"

    def tables(self, numbers: Iterable[int]) -> str:
        """An author's own tables shift the numbers. So a table is named by its label, or else by its caption."""
        references = []
        captions = []
        for number in sorted(numbers):
            if self.info.tables[number].float:
                references.append(rf"\ref{{tab:results-{number}}}")
            else:
                captions.append(self._by_caption(number))
        if not references:
            return joined(captions)
        noun = "Table" if len(references) == 1 else "Tables"
        return joined([f"{noun}~{joined(references)}", *captions])

    def _by_caption(self, number: int) -> str:
        caption = self.info.tables[number].caption
        name = f"the table {quoted(caption)}"
        is_shared = sum(each.caption == caption for each in self.info.tables.values()) > 1
        return f"{name} (table-{number}.tex)" if is_shared else name


def labels(cells: list[Cell]) -> str:
    return joined(dict.fromkeys(escape(named(cell.method), may_wrap=True) for cell in cells))


def quoted(text: str) -> str:
    return f"``{escape(text, may_wrap=True)}''"


def _in_a_row(parts: list[str]) -> str:
    """With stronger marks, if the parts are lists themselves."""
    if len(parts) < 2 or not any(" and " in part for part in parts):
        return joined(parts)
    mark = "; " if len(parts) > 2 else ", "
    return f"{mark.join(parts[:-1])}{mark}and {parts[-1]}"


def _has_whole_methods(cells: list[Cell], among: list[Cell]) -> bool:
    methods = {cell.method.label for cell in cells}
    return len(cells) == sum(cell.method.label in methods for cell in among)


def _part_of_table(cells: list[Cell], table: list[Cell]) -> str:
    """Empty for the whole table."""
    if len(cells) == len(table):
        return ""
    if _has_whole_methods(cells, table):
        return f"for {labels(cells)}"
    whole_cases = grouped(table, lambda cell: cell.case_label)
    cases_by_methods: dict[str, list[str]] = {}
    for case, own in grouped(cells, lambda cell: cell.case_label).items():
        methods = "" if len(own) == len(whole_cases[case]) else f"{labels(own)} on "
        cases_by_methods.setdefault(methods, []).append(quoted(case))
    parts = []
    for methods, cases in cases_by_methods.items():
        noun = "case" if len(cases) == 1 else "cases"
        parts.append(f"for {methods}the {noun} {joined(cases)}")
    return joined(parts)
