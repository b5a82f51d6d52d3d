"""A row for each method, in a block for each case and size. Its parameters stand in one cell."""

from gavebench.grouping import grouped
from gavebench.parameters.notation import settings_text
from gavebench.report.document import Sheet, named, symbolic
from gavebench.report.layouts.entries import DASH, entries, parameter_value, problem_entries, without_dashes
from gavebench.results import Results, Row


def table(results: Results, rows: list[Row]) -> Sheet:
    texts, shared = entries(results, rows, with_parameters=False), problem_entries(results, rows)
    headings, groups, last_case = without_dashes(texts, rows), [], None
    for (_, case, _), beside in grouped(rows, lambda row: row.cell.place).items():
        group = [
            ["", "", named(row.cell.method), _parameters(row), *map(texts[row].__getitem__, headings)] for row in beside
        ]
        cell = beside[0].cell
        group[0][:2] = symbolic("" if case == last_case else cell.case_text), symbolic(cell.problem.size_label)
        for line in group:
            line += [own[cell.place] if line is group[0] else "" for own in shared.values()]
        groups.append(group)
        last_case = case
    return Sheet("", ["Case", "n", "Method", "Parameters", *headings, *shared], groups, stubs=4, filled=3)


def _parameters(row: Row) -> str:
    if row.outcome.parameters is None:
        return DASH
    shown = row.parameters | row.cell.method.defaults
    for name, given in shown.items():
        if isinstance(given, str):
            shown[name] = parameter_value(row.cell, name, given)
    return symbolic(settings_text(shown))
