"""The stored convergence conditions, as text."""

from collections import Counter

from gavebench.parameters.notation import count, settings_text
from gavebench.report.document import Sheet, bold
from gavebench.results import Row
from gavebench.results.conditions import coverage_of, holding
from gavebench.store.records import CheckedCondition

CONDITION_HEADER = ["Condition", "Verdict", "Inequality, or reason", "Left", "Right"]


def coverage(rows: list[Row]) -> str | None:
    """One sentence on how many of the solves that they are about a condition covers."""
    if not (checked := [row for row in rows if row.conditions]):
        return None
    found = coverage_of(rows)
    cases = count(found.total() - found["not checked"], f"{checked[0].label} case")
    text = f"A sufficient condition for convergence holds in {found['holds']} of the {cases} checked"
    if found["undecided"]:
        text += f"; {found['undecided']} more are undecided"
    if found["not checked"]:
        text += f"; {found['not checked']} were not checked"
    return text + ". The conditions are sufficient, not necessary."


def conditions_table(rows: list[Row]) -> Sheet | None:
    """For one table in which a condition holds: both sides in its largest case, and the verdicts over all its cases."""
    checked = list({row.name: row for row in rows if row.conditions}.values())
    if not any(holding(row.conditions) for row in checked):
        return None
    largest, groups = checked[-1], []
    for position, result in enumerate(largest.conditions):
        tally = Counter(row.conditions[position].verdict for row in checked)
        groups.append([[*condition_line(result), ", ".join(f"{verdict}: {cases}" for verdict, cases in tally.items())]])
    caption = (
        f"The sufficient conditions at n = {largest.cell.problem.size_label}, {settings_text(largest.parameters)}."
    )
    return Sheet(caption, [*CONDITION_HEADER, "All sizes and ω"], groups, prose=True)


def condition_line(result: CheckedCondition) -> list[str]:
    omegas = "" if result.least_omega is None else f" (any ω > {result.least_omega:.6g} will do)"
    verdict = bold(result.verdict, bool(holding([result])))
    return [result.name, verdict, result.statement + omegas, _side(result.left), _side(result.right)]


def _side(bounds: tuple[float | None, float | None] | None) -> str:
    if bounds is None:
        return ""
    low, high = ("∞" if bound is None else f"{bound:.4g}" for bound in bounds)
    if low == high:
        return low
    return f"≥ {low}" if high == "∞" else f"{low} to {high}"
