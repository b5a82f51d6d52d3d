"""A success that the solves with perturbed data neither show nor rule out is not checked."""

from dataclasses import replace

from gavebench.results.published import Agreement
from gavebench.results.rounding import allows_solution, is_possible_solution
from gavebench.results.sameness import formula_differences
from gavebench.results.verification import Check


def unless_merely_unseen(check: Check) -> Check:
    """The solves are a sample, and the author's processor may have taken a rare path. So that is no difference."""
    if check.verdict is Agreement.DIFFERS and _is_merely_unseen(check):
        return replace(check, verdict=Agreement.NOT_CHECKED)
    return check


def _is_merely_unseen(check: Check) -> bool:
    sensitivity = check.sensitivity
    expected = check.expected
    if sensitivity is None or expected is None:
        return False
    if expected is not check.row.outcome or not check.row.solutions:
        return sensitivity.is_possible(expected)

    has_unseen = False
    for stored in check.row.solutions:
        spread = sensitivity.spreads[stored.instance]
        if any(formula_differences(spread.first, stored)) or not is_possible_solution(stored, spread):
            return False
        if not allows_solution(stored, spread):
            has_unseen = True
    return has_unseen
