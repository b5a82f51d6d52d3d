"""The stored convergence conditions, as text."""

from collections import Counter

from gavebench.parameters.notation import count, settings_text
from gavebench.report.document import Sheet, bold
from gavebench.results import Row
from gavebench.results.conditions import coverage_of, holding
from gavebench.store.records import CheckedCondition

CONDITION_HEADER = ["Condition", "Verdict", "Inequality, or reason", "Left", "Right"]
_INFINITY = "∞"


def coverage(rows: list[Row]) -> str | None:
    """Say in how many cases a sufficient condition holds. Return None if no condition was checked."""
    checked_rows = [row for row in rows if row.conditions]
    if not checked_rows:
        return None
    tally = coverage_of(rows)
    number_checked = tally.total() - tally["not checked"]
    cases = count(number_checked, f"{checked_rows[0].label} case")
    text = f"A sufficient condition for convergence holds in {tally['holds']} of the {cases} checked"
    if tally["undecided"]:
        text += f"; {tally['undecided']} more are undecided"
    if tally["not checked"]:
        text += f"; {tally['not checked']} were not checked"
    return text + ". The conditions are sufficient, not necessary."


def rows_with_conditions(rows: list[Row]) -> list[Row]:
    """Pick the rows whose conditions were checked. Of rows with one name, only the last is kept."""
    row_by_name = {row.name: row for row in rows if row.conditions}
    return list(row_by_name.values())


def conditions_table(rows: list[Row]) -> Sheet | None:
    """Show both sides of each condition in a table's largest case, and count the verdicts over all its cases.

    Return None if no condition holds anywhere in the table.
    """
    checked_rows = rows_with_conditions(rows)
    if not any(holding(row.conditions) for row in checked_rows):
        return None

    largest = checked_rows[-1]
    groups = []
    for position, condition in enumerate(largest.conditions):
        tally = Counter(row.conditions[position].verdict for row in checked_rows)
        over_all_cases = ", ".join(f"{verdict}: {cases}" for verdict, cases in tally.items())
        line = [*condition_line(condition), over_all_cases]
        groups.append([line])
    size = largest.cell.problem.size_label
    caption = f"The sufficient conditions at n = {size}, {settings_text(largest.parameters)}."
    return Sheet(caption, [*CONDITION_HEADER, "All sizes and ω"], groups, prose=True)


def condition_line(condition: CheckedCondition) -> list[str]:
    """Return the cells under `CONDITION_HEADER`. The verdict is bold if the condition holds."""
    holds = bool(holding([condition]))
    statement = condition.statement
    if condition.least_omega is not None:
        statement += f" (any ω > {condition.least_omega:.6g} will do)"
    verdict = bold(condition.verdict, holds)
    return [condition.name, verdict, statement, _side_text(condition.left), _side_text(condition.right)]


def _side_text(bounds: tuple[float | None, float | None] | None) -> str:
    """Write one side of an inequality, of which a lower and an upper bound are known."""
    if bounds is None:
        return ""
    lower_bound, upper_bound = bounds
    low = _bound_text(lower_bound)
    high = _bound_text(upper_bound)
    if low == high:
        return low
    if high == _INFINITY:
        return f"≥ {low}"
    return f"{low} to {high}"


def _bound_text(bound: float | None) -> str:
    """The records hold None for a number that is not finite."""
    return _INFINITY if bound is None else f"{bound:.4g}"
