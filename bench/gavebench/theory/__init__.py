"""The convergence conditions."""

from gavebench.theory.conditions import Checker, Condition, Verdict, check_conditions

__all__ = ["Checker", "Condition", "Verdict", "check_conditions"]
