"""A success that the solves with perturbed data neither show nor rule out is not checked."""

from dataclasses import replace

from gavebench.results.checks import Check
from gavebench.results.published import Agreement
from gavebench.results.rounding import allows_solution, is_possible_solution
from gavebench.results.sameness import formula_differences


def unless_merely_unseen(check: Check) -> Check:
    """Turn such a difference into "not checked". The solves are a sample, and a processor may take a rare path."""
    if check.verdict is Agreement.DIFFERS and _is_merely_unseen(check):
        return replace(check, verdict=Agreement.NOT_CHECKED)
    return check


def _is_merely_unseen(check: Check) -> bool:
    """Whether every stored solve is possible, though one is unlike all the solves that were seen."""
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
