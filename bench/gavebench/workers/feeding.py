"""The one loop that feeds any workers with the tasks of any stage."""

from collections.abc import Callable, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass, field
from time import monotonic
from typing import Any, Protocol

from gavebench.store import Record
from gavebench.usercode.origins import describe_error
from gavebench.workers.execution import Task

_DIED = "the worker died each time, from a crash or for lack of memory"


class WorkerDiedError(Exception):
    """The worker went away with the task."""


class NotStartedError(Exception):
    """The task never ran, so this does not count as a try."""


@dataclass
class Job:
    """A task that a worker has been given."""

    activity: str
    """What it is doing now."""
    future: Future[list[Record]] = field(default_factory=Future)


class Workers(Protocol):
    def slots(self) -> int: ...

    def submit(self, task: Task) -> Job: ...

    def close(self) -> None: ...


class Stage:
    """Tasks that do not depend on one another's results, unless a generator makes them one at a time."""

    def __init__(self, tasks: Iterable[Task], add: Callable[[Record], None]) -> None:
        self._tasks, self._add = iter(tasks), add

    def next_task(self) -> Task | None:
        """A task that can start now, or None."""
        return next(self._tasks, None)

    def finish(self, task: Any, records: list[Record]) -> None:
        for record in records:
            self._add(record)

    def fail(self, task: Any, cause: str) -> None:
        for record in task.failed(cause):
            self._add(record)


def run_stage(stage: Stage, workers: Workers, announce: Callable[[str], None]) -> None:
    """Run a stage's tasks until it has no more. A task whose worker dies is tried again."""
    running: dict[Future[list[Record]], tuple[Task, int, Job, float]] = {}
    again: list[tuple[Task, int]] = []
    while True:
        slots = workers.slots()
        while len(running) < slots:
            task, attempt = again.pop() if again else (stage.next_task(), 1)
            if task is None:
                break
            job = workers.submit(task)
            running[job.future] = task, attempt, job, monotonic()
        if slots and not running:
            return
        # The oldest job, and any other that has been running for long.
        jobs = [job for k, (*_, job, started) in enumerate(running.values()) if k == 0 or monotonic() - started > 10]
        if jobs:
            announce("; ".join(job.activity for job in jobs[:4]))
        for future in wait(running, timeout=1, return_when=FIRST_COMPLETED).done:
            task, attempt, *_ = running.pop(future)
            if (error := future.exception()) is None:
                stage.finish(task, future.result())
            elif isinstance(error, NotStartedError):
                again.append((task, attempt))
            elif attempt < task.attempts:
                again.append((task, attempt + 1))
            else:
                stage.fail(task, _DIED if isinstance(error, WorkerDiedError) else describe_error(error))
