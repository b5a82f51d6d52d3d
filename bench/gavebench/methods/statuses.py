"""Every way in which a solve, or a study's result, can end."""

from enum import StrEnum


class Status(StrEnum):
    """How a solve ended. Each member equals its text, such as ``"step limit"``.

    Attributes
    ----------
    CONVERGED
        The stopping test, recomputed from the caller's data, is met.
    STEP_LIMIT, TIME_LIMIT
        `max_iter` or `time_limit` was reached.
    DIVERGED
        The residual overflowed, or grew by a factor of 1e30.
    SINGULAR
        A matrix to factor was singular.
    STALLED
        The method can get no further.
    STOPPED
        The callback returned True.

    Examples
    --------
    >>> gavebench.Status.STEP_LIMIT == "step limit"
    True
    """

    CONVERGED = "converged"
    STEP_LIMIT = "step limit"
    DIVERGED = "diverged"
    SINGULAR = "singular"
    STALLED = "stalled"
    TIME_LIMIT = "time limit"
    STOPPED = "stopped"

    @property
    def message(self) -> str:
        """What happened, and what to try."""
        return _MESSAGES[self]


_MESSAGES = {
    Status.CONVERGED: "The residual meets the tolerance.",
    Status.STEP_LIMIT: "No solution was found within the step limit. Raise max_iter, or try another ω or method.",
    Status.DIVERGED: "No solution was found: the iterates grew without bound. Try a larger ω or another method.",
    Status.SINGULAR: "No solution was found: the matrix to factor is singular. Try another ω or method.",
    Status.STALLED: "No solution was found: the method can get no further, and the problem may have none. "
    "Check the data, or try a looser tolerance or another start.",
    Status.TIME_LIMIT: "No solution was found within the time limit. Raise it, or go on from this iterate.",
    Status.STOPPED: "The callback stopped the solve before a solution was found.",
}

# A study has these besides.
CUT_SHORT = "cut short"  # the point could no longer win its sweep
PARTLY_SOLVED = "partly solved"  # on some of the instances
NO_VALUE = "no value"  # of a parameter's formula
REFUSED = "refused"  # by the method's own check, at this point
ERROR = "error"  # the method raised an exception, or its worker died
NOT_RUN = "not run"
NO_ANSWER = ERROR, Status.TIME_LIMIT  # such a solve might have converged
