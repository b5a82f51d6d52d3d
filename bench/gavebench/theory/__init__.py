"""The convergence conditions."""

from gavebench.theory.conditions import Checker, Condition, Verdict, check_conditions
