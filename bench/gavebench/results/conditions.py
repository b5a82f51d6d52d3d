"""How many solves the sufficient conditions for convergence cover."""

from collections import Counter

from gavebench.results import Row
from gavebench.store.records import CheckedCondition


def holding(conditions: list[CheckedCondition]) -> list[str]:
    return [condition.name for condition in conditions if condition.verdict == "holds"]


def coverage_of(rows: list[Row]) -> Counter[str]:
    """In how many a condition "holds", one is "undecided", each "fails", or they were "not checked"."""
    solves = {(row.cell.key, *row.parameters.items()): row for row in rows if row.cell.method.has_conditions}
    found = Counter[str]()
    for row in solves.values():
        if holding(row.conditions):
            found["holds"] += 1
        elif row.conditions:
            found["undecided" if any(each.verdict == "undecided" for each in row.conditions) else "fails"] += 1
        elif row.solutions:
            found["not checked"] += 1
    return found
