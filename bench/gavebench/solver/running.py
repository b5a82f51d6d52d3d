"""One solve by one method, the same in a study as in `solve_lcp`."""

from dataclasses import replace

from gavebench.methods import Loop, Method, Result
from gavebench.methods.judge import judged
from gavebench.methods.whole import WholeSolver
from gavebench.problems import Lcp
from gavebench.problems.bounded import BoundedLcp


class Solving:
    """A method on a problem. Only `run` is the method's own work, so a study times nothing else."""

    def __init__(self, method: Method, loop: Loop) -> None:
        self._method = method
        self._problem = loop.problem
        is_users = loop.private_copy is not None
        self._is_doubted = is_users and _makes_its_own_result(method)
        # A hook can reach the loop's problem, and must not change the one that it is judged on.
        self._loop = replace(loop, problem=loop.problem.copy()) if self._is_doubted else loop

    def run(self, *, try_shortcut: bool = True) -> Result:
        """What the method says that it has found."""
        loop = self._loop
        problem = loop.private_copy or loop.problem
        if try_shortcut and isinstance(problem, Lcp):
            bounds = (problem.lower, problem.upper) if isinstance(problem, BoundedLcp) else None
            z0 = None if loop.start is None else problem.z(loop.start)
            result = self._method.shortcut(problem.M_operator, problem.q, bounds, z0, loop.limits)
            if result is not None:
                return result
        return self._method.drive(loop)

    def confirmed(self, result: Result) -> Result:
        """The result of `run`, with nothing in it that rests on the word of a user's hook."""
        if self._is_doubted:
            return judged(result, self._problem, self._loop.limits)
        return result


def _makes_its_own_result(method: Method) -> bool:
    if isinstance(method, WholeSolver):  # its `drive` is ours, and judges what the function returns
        return False
    drive = getattr(method.drive, "__func__", None)
    shortcut = getattr(method.shortcut, "__func__", None)
    return drive is not Method.drive or shortcut is not Method.shortcut
