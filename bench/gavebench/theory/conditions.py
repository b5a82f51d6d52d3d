"""The paper's four sufficient conditions for SSMN, and a repaired fourth. All norms are 2-norms."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from functools import cache, cached_property
from typing import Any

import numpy as np

from gavebench.problems import Gave
from gavebench.problems.arrays import as_matrix, as_shift, is_symmetric
from gavebench.theory import bounds
from gavebench.theory.bounds import Bounds, exactly

_ONE, _TWO, _HALF = exactly(1.0), exactly(2.0), exactly(0.5)


class Verdict(StrEnum):
    """What is known of a `Condition`. Each member equals its text, such as ``"does not apply"``.

    Attributes
    ----------
    HOLDS, FAILS
        The bounds on the two sides settle the inequality.
    DOES_NOT_APPLY
        The problem does not meet the condition's assumptions.
    UNDECIDED
        The two sides are too close to call.

    Examples
    --------
    >>> gavebench.check_conditions([[4, 1], [1, 4]], None, omega=4)[0].verdict == gavebench.Verdict.HOLDS
    True
    """

    HOLDS = "holds"
    FAILS = "fails"
    DOES_NOT_APPLY = "does not apply"
    UNDECIDED = "undecided"


@dataclass(frozen=True)
class Condition:
    """One sufficient condition for SSMN to converge, read as `left < right`.

    Attributes
    ----------
    name : str
        "1", "2", "3", "4" or "4 repaired".
    verdict : Verdict
        Whether it holds.
    statement : str
        The inequality that was tested or, if the condition does not apply, the reason.
    left, right : tuple of float, or None
        A lower and an upper bound on each side.
    omega_range : tuple of float, or None
        Condition 3 holds for every ω in this open interval.

    Examples
    --------
    >>> third = gavebench.check_conditions([[4, 1], [1, 4]], None, omega=4)[2]
    >>> third.statement, round(third.omega_range[0], 6)
    ('(λmax − λmin)/2 + ‖B‖ < ω', 2.0)
    """

    name: str
    verdict: Verdict
    statement: str
    left: tuple[float, float] | None = None
    right: tuple[float, float] | None = None
    omega_range: tuple[float, float] | None = None


def check_conditions(A: Any, B: Any, omega: Any) -> list[Condition]:
    """Check the paper's sufficient conditions for SSMN to converge on Ax − B|x| = b.

    Parameters
    ----------
    A, B : array_like or sparse matrix
        ``B=None`` is the identity. For an LCP, pass A = M + I and B = M − I.
    omega : float, array_like or sparse matrix
        A number, a diagonal or a matrix.

    Returns
    -------
    list of Condition
        Conditions 1, 2, 3, 4 and the repaired 4.

    Examples
    --------
    >>> [str(each.verdict) for each in gavebench.check_conditions([[4, 1], [1, 4]], None, omega=4)]
    ['holds', 'fails', 'holds', 'fails', 'holds']
    """
    A = as_matrix(A, "A")
    return Checker(Gave(A, B, np.zeros(A.shape[0]))).check(omega)


class Checker:
    """Keeps what does not depend on ω, for a problem that is checked at several."""

    def __init__(self, problem: Gave) -> None:
        self.A, self.B, self.n = problem.A, problem.B, problem.n
        self.norm_B = cache(lambda sharp: bounds.two_norm(problem.B, sharp))
        self.inverse_norm_A = cache(lambda sharp: bounds.inverse_norm(problem.A, sharp))
        self.spectrum_A = cache(
            lambda sharp: bounds.extreme_eigenvalues(problem.A, sharp) if is_symmetric(problem.A) else None
        )

    @cached_property
    def is_h_plus(self) -> bool:
        return bool((self.A.diagonal() > 0).all()) and bounds.is_m_matrix(bounds.comparison_matrix(self.A))

    def check(self, omega: Any) -> list[Condition]:
        at = _AtOmega(self, omega)
        with np.errstate(all="ignore"):
            return [self._settle(test) for test in (at.first, at.second, at.third, at.fourth, at.repaired)]

    def _settle(self, test: Callable[[bool], Condition]) -> Condition:
        if self.n > bounds.SMALL and (quick := test(False)).verdict is not Verdict.UNDECIDED:
            return quick
        return test(True)


class _AtOmega:
    def __init__(self, checker: Checker, omega: Any) -> None:
        self.checker, self.A, self.B = checker, checker.A, checker.B
        self.shift = as_shift(omega, checker.n)
        entries = self.shift.diagonal()
        is_scalar = (entries == entries[0]).all() and self.shift.count_nonzero() == np.count_nonzero(entries)
        self.scalar = float(entries[0]) if is_scalar else None
        self.inverse_norm = cache(lambda sharp: bounds.inverse_norm(self.shift + self.A, sharp))
        self.spread = cache(lambda sharp: bounds.two_norm(self.shift - self.A, sharp) + _TWO * checker.norm_B(sharp))

    def first(self, sharp: bool) -> Condition:
        if self.inverse_norm(sharp).low == math.inf:
            return _not_applicable("1", "Ω + A is singular")
        return _compare("1", "‖(Ω + A)⁻¹‖ (‖Ω − A‖ + 2‖B‖) < 1", self.inverse_norm(sharp) * self.spread(sharp))

    def second(self, sharp: bool) -> Condition:
        inverse_norm = self.checker.inverse_norm_A(sharp)
        if math.inf in (inverse_norm.low, self.inverse_norm(sharp).low):
            return _not_applicable("2", "A or Ω + A is singular")
        left = inverse_norm * (self.spread(sharp) + bounds.two_norm(self.shift, sharp))
        return _never_below_one("2", "‖A⁻¹‖ (‖Ω − A‖ + ‖Ω‖ + 2‖B‖) < 1", left)

    def third(self, sharp: bool) -> Condition:
        if self.scalar is None:
            return _not_applicable("3", "Ω is not a multiple of I")
        if (spectrum := self.checker.spectrum_A(sharp)) is None:
            return _not_applicable("3", "A is not symmetric positive definite")
        (least, greatest), tau = spectrum, self.checker.norm_B(sharp)
        if not tau.below(least):
            return _compare("3", "‖B‖ < λmin", tau, least)
        least_omega = _HALF * (greatest - least) + tau
        statement = "(λmax − λmin)/2 + ‖B‖ < ω"
        return _compare("3", statement, least_omega, exactly(self.scalar), (least_omega.high, math.inf))

    def fourth(self, sharp: bool) -> Condition:
        if reason := self._outside_h_plus():
            return _not_applicable("4", reason)
        inverse_norm = bounds.inverse_norm(self.shift + bounds.comparison_matrix(self.A), sharp)
        left = inverse_norm * bounds.two_norm(self.shift + abs(self.A) + 2 * abs(self.B), sharp)
        return _never_below_one("4", "‖(Ω + ⟨A⟩)⁻¹‖ ‖Ω + |A| + 2|B|‖ < 1", left)

    def repaired(self, sharp: bool) -> Condition:
        if reason := self._outside_h_plus():
            return _not_applicable("4 repaired", reason)
        K, N = self.shift + bounds.comparison_matrix(self.A), abs(self.shift - self.A) + 2 * abs(self.B)
        return _compare("4 repaired", "ρ((Ω + ⟨A⟩)⁻¹(|Ω − A| + 2|B|)) < 1", bounds.splitting_radius(K, N, sharp))

    def _outside_h_plus(self) -> str | None:
        if self.scalar is None or self.scalar <= 0:
            return "Ω is not a positive multiple of I"
        return None if self.checker.is_h_plus else "A is not an H₊-matrix"


def _not_applicable(name: str, reason: str) -> Condition:
    return Condition(name, Verdict.DOES_NOT_APPLY, reason)


def _compare(
    name: str, statement: str, left: Bounds, right: Bounds = _ONE, omega_range: tuple[float, float] | None = None
) -> Condition:
    verdict = Verdict.UNDECIDED
    if (is_below := left.below(right)) is not None:
        verdict = Verdict.HOLDS if is_below else Verdict.FAILS
    return Condition(name, verdict, statement, (left.low, left.high), (right.low, right.high), omega_range)


def _never_below_one(name: str, statement: str, left: Bounds) -> Condition:
    """docs/findings.md proves that this left side is at least 1, which settles what the bounds leave open."""
    if left.below(_ONE) is None:
        return Condition(name, Verdict.FAILS, statement, (max(left.low, 1.0), max(left.high, 1.0)), (1.0, 1.0))
    return _compare(name, statement, left)
