"""The stored convergence conditions, as text."""

from collections import Counter

from gavebench.report.document import Marked, Sheet
from gavebench.store.notation import count, settings_text
from gavebench.store.records import CheckedCondition, Conditions, Records, key_of
from gavebench.store.rows import Row


def coverage(rows: list[Row], records: Records) -> str | None:
    """One sentence on how many of the solves that they are about a condition covers."""
    if not (checked := _checked(rows, records)):
        return None
    covered = undecided = 0
    for _, conditions in checked:
        verdicts = {result.verdict for result in conditions.results}
        if "holds" in verdicts:
            covered += 1
        elif "undecided" in verdicts:
            undecided += 1
    about = {row.name for row in rows if row.cell.method.has_conditions and row.solutions}
    unchecked = about - {row.name for row, _ in checked}
    cases = count(len(checked), f"{checked[0][0].cell.method.label} case")
    text = f"A sufficient condition for convergence holds in {covered} of the {cases} checked"
    if undecided:
        text += f"; {undecided} more are undecided"
    if unchecked:
        text += f"; {len(unchecked)} were not checked"
    return text + ". The conditions are sufficient, not necessary."


def conditions_table(rows: list[Row], records: Records) -> Sheet | None:
    """For one table: both sides in its largest case, and the verdicts over all its cases."""
    if not (checked := _checked(rows, records)):
        return None
    row, largest = checked[-1]
    groups = []
    for position, result in enumerate(largest.results):
        tally = Counter(conditions.results[position].verdict for _, conditions in checked)
        groups.append([[*condition_line(result), ", ".join(f"{verdict}: {cases}" for verdict, cases in tally.items())]])
    caption = f"The sufficient conditions at n = {row.cell.problem.size_label}, {settings_text(row.parameters)}."
    return Sheet(caption, [*CONDITION_HEADER, "All sizes and ω"], groups, prose=True)


CONDITION_HEADER = ["Condition", "Verdict", "Inequality, or reason", "Left", "Right"]


def condition_line(result: CheckedCondition) -> list[str]:
    omegas = "" if result.least_omega is None else f" (any ω > {result.least_omega:.6g} will do)"
    verdict = Marked(result.verdict) if result.verdict == "holds" else result.verdict
    return [result.name, verdict, result.statement + omegas, _side(result.left), _side(result.right)]


def _side(bounds: tuple[float | None, float | None] | None) -> str:
    if bounds is None:
        return ""
    low, high = ("∞" if bound is None else f"{bound:.4g}" for bound in bounds)
    if low == high:
        return low
    return f"≥ {low}" if high == "∞" else f"{low} to {high}"


def _checked(rows: list[Row], records: Records) -> list[tuple[Row, Conditions]]:
    found = {
        row.name: (row, stored[key])
        for row in rows
        if (key := key_of(row.outcome.parameters)) in (stored := records.conditions[row.cell.key])
    }
    return list(found.values())
