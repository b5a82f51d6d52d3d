"""What every worker does with a task."""

import threading
from functools import cache
from typing import Protocol

from threadpoolctl import ThreadpoolController

from gavebench.config.building import build_problem
from gavebench.linalg import Factorizer
from gavebench.linalg.compiling import always_compile
from gavebench.problems import Gave
from gavebench.store.cells import ProblemSpec
from gavebench.store.records import Record
from gavebench.usercode.shipping import UserCode, install

ATTEMPTS = 3
_KEPT_PROBLEMS = 2  # a worker often alternates between the end of one table and the start of the next


class Task(Protocol):
    @property
    def problem(self) -> ProblemSpec: ...

    @property
    def attempts(self) -> int:
        """How many workers may die on it."""

    def run(self, problem: Gave) -> list[Record]: ...


class _Kept(threading.local):
    """What a worker keeps from one task to the next."""

    def __init__(self) -> None:
        self.problems: dict[object, Gave] = {}
        self.factorizers: dict[str, Factorizer] = {}


kept = _Kept()
_thread_pools = cache(ThreadpoolController)


def execute(task: Task, code: UserCode, threads: int, shared: Gave | None = None) -> list[Record]:
    install(code)
    always_compile()
    _thread_pools().limit(limits=threads)
    return task.run(built(task.problem.instance(0)) if shared is None else shared)


def built(spec: ProblemSpec) -> Gave:
    if spec.identity not in kept.problems:
        if len(kept.problems) >= _KEPT_PROBLEMS:
            del kept.problems[next(iter(kept.problems))]
        kept.problems[spec.identity] = build_problem(spec)
    return kept.problems[spec.identity]
