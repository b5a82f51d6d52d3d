"""Say of which tables, cases and methods a phrase is true, so that each phrase is said once.

The words that say so, such as "for MN in Table 2", are the phrase's scope.
"""

from collections.abc import Callable, Iterable

from gavebench.grouping import grouped
from gavebench.report.document import joined, named
from gavebench.report.formats.latex_text import escape
from gavebench.store import Cell, RunInfo

EVERYWHERE = ""
"""The scope of a phrase that is true of all cells. It needs no words."""

Describe = Callable[[Cell], list[str]]
"""A function that gives the phrases that are true of a cell. An empty phrase is left out."""


class Scopes:
    """Finds the scopes of phrases among these cells."""

    def __init__(self, cells: list[Cell], info: RunInfo) -> None:
        self.cells = cells
        self.info = info
        self._cells_by_table = grouped(cells, lambda cell: cell.table)

    def phrases(self, describe: Describe, *, methods_first: bool = False) -> dict[str, list[str]]:
        """Collect the phrases of all cells by their scope. The scope `EVERYWHERE` comes first."""
        cells_by_phrase: dict[str, list[Cell]] = {}
        first_position: dict[str, int] = {}
        for cell in self.cells:
            for position, phrase in enumerate(describe(cell)):
                if phrase:
                    cells_by_phrase.setdefault(phrase, []).append(cell)
                    first_position.setdefault(phrase, position)

        phrases_by_scope: dict[str, list[str]] = {EVERYWHERE: []}
        for phrase in sorted(cells_by_phrase, key=lambda phrase: first_position[phrase]):
            scope = self.of(cells_by_phrase[phrase], methods_first=methods_first)
            phrases_by_scope.setdefault(scope, []).append(phrase)
        if not phrases_by_scope[EVERYWHERE]:
            del phrases_by_scope[EVERYWHERE]
        return phrases_by_scope

    def listing(self, describe: Describe, *, methods_first: bool = False) -> str:
        """List all phrases with their scopes, as in "μ = 4 in Table 1 and μ = 2 in Table 2"."""
        phrases_by_scope = self.phrases(describe, methods_first=methods_first)
        parts = []
        for scope, phrases in phrases_by_scope.items():
            if scope == EVERYWHERE and len(phrases_by_scope) > 1:
                scope = "throughout"
            parts.append(f"{joined(phrases)} {scope}".strip())
        return _in_a_row(parts)

    def choice(self, describe: Callable[[Cell], str]) -> str:
        """Describe a setting of which each cell has one, as in "50 steps in Table 2 and 5000 steps otherwise"."""
        cells_by_phrase = grouped(self.cells, describe)
        usual = max(cells_by_phrase, key=lambda phrase: len(cells_by_phrase[phrase]))
        exceptions = [f"{phrase} {self.of(cells)}" for phrase, cells in cells_by_phrase.items() if phrase != usual]
        if not exceptions:
            return usual
        return _in_a_row([*exceptions, f"{usual} otherwise"])

    def of(self, cells: list[Cell], *, methods_first: bool = False) -> str:
        """Give the words that single out these cells.

        Cells may be all those of some tables, and also all those of some methods. Then the tables are named, unless
        `methods_first` is set.
        """
        if len(cells) == len(self.cells):
            return EVERYWHERE
        chosen_by_table = grouped(cells, lambda cell: cell.table)
        are_whole_tables = all(self._is_whole_table(chosen) for chosen in chosen_by_table.values())
        if _are_whole_methods(cells, self.cells) and (methods_first or not are_whole_tables):
            return f"for {labels(cells)}"

        tables_by_part: dict[str, list[int]] = {}
        for number, chosen in chosen_by_table.items():
            if not self._is_whole_table(chosen):
                part = _part_of_table(chosen, self._cells_by_table[number])
            elif methods_first and not are_whole_tables:  # the other tables' parts name their methods too
                part = f"for {labels(chosen)}"
            else:
                part = ""
            tables_by_part.setdefault(part, []).append(number)
        scopes = [f"{part} {self._in_tables(numbers)}".strip() for part, numbers in tables_by_part.items()]
        return joined(scopes)

    def tables(self, numbers: Iterable[int]) -> str:
        """Name tables by their labels, or else by their captions. An author's own tables would shift plain numbers."""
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

    def _is_whole_table(self, cells: list[Cell]) -> bool:
        """Whether these cells of one table are all that it has."""
        return len(cells) == len(self._cells_by_table[cells[0].table])

    def _in_tables(self, numbers: list[int]) -> str:
        """Say "in Tables 1 and 2", or "outside Table 3" if that is much shorter. All tables need no words."""
        others = self._cells_by_table.keys() - numbers
        if not others:
            return ""
        if 2 * len(others) < len(numbers):
            return f"outside {self.tables(others)}"
        return f"in {self.tables(numbers)}"

    def _by_caption(self, number: int) -> str:
        """Name a table by its caption, and also by its file if another table has the same caption."""
        caption = self.info.tables[number].caption
        all_captions = [table.caption for table in self.info.tables.values()]
        if all_captions.count(caption) > 1:
            return f"the table {quoted(caption)} (table-{number}.tex)"
        return f"the table {quoted(caption)}"


def labels(cells: list[Cell]) -> str:
    """Name the methods of these cells in LaTeX, each once."""
    names = [escape(named(cell.method), may_wrap=True) for cell in cells]
    return joined(dict.fromkeys(names))


def quoted(text: str) -> str:
    """Write a user's text in LaTeX, between quotation marks."""
    return f"``{escape(text, may_wrap=True)}''"


def _in_a_row(parts: list[str]) -> str:
    """Join parts as "a, b and c". If they are lists themselves, use stronger marks: "a and b; c; and d"."""
    has_inner_list = any(" and " in part for part in parts)
    if len(parts) < 2 or not has_inner_list:
        return joined(parts)
    mark = "; " if len(parts) > 2 else ", "
    return mark.join([*parts[:-1], f"and {parts[-1]}"])


def _are_whole_methods(cells: list[Cell], among: list[Cell]) -> bool:
    """Whether these cells are all that their methods have, among the others."""
    methods = {cell.method.label for cell in cells}
    cells_of_methods = [cell for cell in among if cell.method.label in methods]
    return len(cells) == len(cells_of_methods)


def _part_of_table(cells: list[Cell], table_cells: list[Cell]) -> str:
    """Single out some of a table's cells by their methods, their cases, or both."""
    if _are_whole_methods(cells, table_cells):
        return f"for {labels(cells)}"
    whole_cases = grouped(table_cells, lambda cell: cell.case_label)
    cases_by_methods: dict[str, list[str]] = {}
    for case, chosen in grouped(cells, lambda cell: cell.case_label).items():
        is_whole_case = len(chosen) == len(whole_cases[case])
        methods = "" if is_whole_case else f"{labels(chosen)} on "
        cases_by_methods.setdefault(methods, []).append(quoted(case))
    parts = []
    for methods, cases in cases_by_methods.items():
        noun = "case" if len(cases) == 1 else "cases"
        parts.append(f"for {methods}the {noun} {joined(cases)}")
    return joined(parts)
