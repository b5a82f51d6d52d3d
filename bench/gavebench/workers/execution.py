"""What every worker does with a task."""

import sys
import threading
from collections.abc import Callable, Sequence
from functools import lru_cache

from threadpoolctl import ThreadpoolController

from gavebench.linalg import Factorizer
from gavebench.linalg.compiling import always_compile
from gavebench.planning.building import build_problem
from gavebench.problems import Gave
from gavebench.store import Cell, ProblemSpec
from gavebench.store.records import Record
from gavebench.usercode import reads
from gavebench.usercode.shipping import UserCode, install, observed

ATTEMPTS = 3
_KEPT_PROBLEMS = 2  # a worker often alternates between the end of one table and the start of the next


class Task:
    """Some work on one problem."""

    attempts: int = ATTEMPTS
    """How many workers may die on it."""
    needs_fresh_worker: bool = False
    """Whether it must be the first task of a local worker."""

    @property
    def cells(self) -> Sequence[Cell]:
        raise NotImplementedError

    @property
    def problem(self) -> ProblemSpec:
        return self.cells[0].problem

    @property
    def name(self) -> str:
        """What it does, for the log."""
        raise NotImplementedError

    def run(self, problem: Gave) -> list[Record]:
        raise NotImplementedError

    def failed(self, cause: str) -> list[Record]:
        """What to record if it could not be done. With nothing, the next run tries again."""
        return []


class _Worker(threading.local):
    """What a worker keeps from one task to the next."""

    def __init__(self) -> None:
        self.problems: dict[object, Gave] = {}
        self.factorizers: dict[str, Factorizer] = {}
        self.threads = 1
        self.token = ""
        self.announce: Callable[[str], None] = lambda text: None
        """Tells the main process which part of a task is running."""


this_worker = _Worker()


def execute(task: Task, code: UserCode, threads: int, shared: Gave | None = None) -> list[Record]:
    install(code)
    always_compile()
    if this_worker.token != code.token:
        this_worker.problems.clear()  # so that building them is observed
    this_worker.threads, this_worker.token = threads, code.token
    with reads.observing(code.places is not None):
        problem = built(task.problem.instance(0)) if shared is None else shared
        limit_threads()
        records = task.run(problem)
    return [*observed(task.cells, code), *records]


def limit_threads() -> None:
    _thread_pools(len(sys.modules)).limit(limits=this_worker.threads)


@lru_cache(maxsize=1)
def _thread_pools(modules_loaded: int) -> ThreadpoolController:
    """A controller knows only the libraries that were loaded before it was made."""
    return ThreadpoolController()


def built(spec: ProblemSpec) -> Gave:
    problems = this_worker.problems
    if spec.identity not in problems:
        if len(problems) >= _KEPT_PROBLEMS:
            del problems[next(iter(problems))]
        if spec.family is None:
            with reads.observing(False):  # the config names these files, and not the user's code
                problems[spec.identity] = build_problem(spec)
        else:
            for value in spec.parameters.values():
                reads.note_file(value)
            problems[spec.identity] = build_problem(spec)
    return problems[spec.identity]
