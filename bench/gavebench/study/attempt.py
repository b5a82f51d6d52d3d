"""One solve, whatever the method does."""

import math
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from gavebench.config.plugins import describe_error
from gavebench.linalg import Factorizer
from gavebench.methods import Limits, Result
from gavebench.problems import Gave, Vector
from gavebench.solver import run_method
from gavebench.store.cells import Cell, Parameters
from gavebench.store.records import (
    ERROR,
    TIME_LIMIT,
)


class _OverdueError(BaseException):
    """Not an Exception, so that a user's step cannot swallow it."""


def attempt(
    problem: Gave, cell: Cell, parameters: Parameters, x0: Vector | None, most_steps: int, factorize: Factorizer
) -> tuple[dict[str, Any], Result | None]:
    """A solve and the fields of its record. A user's method may raise anything, or never return."""
    limits = Limits(cell.stopping.tol, most_steps, cell.stopping.time_limit, test=cell.stopping.test)
    try:
        with _alarm(limits.time_limit):
            result = run_method(problem, cell.method.name, parameters, limits, factorize, x0)
    except _OverdueError:
        return {"status": TIME_LIMIT}, None
    except MemoryError:
        raise  # as when the system kills the worker: the task is tried again
    except (Exception, SystemExit) as error:
        return {"status": ERROR, "message": describe_error(error)}, None
    fields = {"it": result.iterations, "res": finite(float(result.history[-1])), "backend": result.backend}
    return {"status": result.status.value, **fields}, result


@contextmanager
def _alarm(time_limit: float | None) -> Iterator[None]:
    """The loop checks the time only between steps. This breaks into a step that overruns."""
    if (
        time_limit is None
        or not hasattr(signal, "SIGALRM")
        or threading.current_thread() is not threading.main_thread()
    ):
        yield
        return

    def interrupt(*_: object) -> None:
        raise _OverdueError

    signal.signal(signal.SIGALRM, interrupt)
    signal.setitimer(signal.ITIMER_REAL, 1.5 * time_limit + 0.5)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)


def finite(value: float) -> float | None:
    return value if math.isfinite(value) else None
