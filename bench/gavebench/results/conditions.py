"""How many solves the sufficient conditions for convergence cover."""

from collections import Counter

from gavebench.results import Row
from gavebench.store.records import CheckedCondition


def holding(conditions: list[CheckedCondition]) -> list[str]:
    """Name the conditions that hold."""
    return [condition.name for condition in conditions if condition.verdict == "holds"]


def coverage_of(rows: list[Row]) -> Counter[str]:
    """Count the solves in which a condition "holds", one is "undecided", each "fails", or they were "not checked"."""
    # A cell's own row and a published row may be the same solve.
    row_of_solve = {}
    for row in rows:
        if row.cell.method.has_conditions:
            solve = (row.cell.key, tuple(row.parameters.items()))
            row_of_solve[solve] = row

    coverage: Counter[str] = Counter()
    for row in row_of_solve.values():
        verdicts = {condition.verdict for condition in row.conditions}
        if "holds" in verdicts:
            coverage["holds"] += 1
        elif "undecided" in verdicts:
            coverage["undecided"] += 1
        elif verdicts:
            coverage["fails"] += 1
        elif row.solutions:
            coverage["not checked"] += 1
    return coverage
