"""The one loop that feeds any workers with the tasks of any stage."""

from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Any, Protocol

from gavebench.store.records import Record
from gavebench.usercode.origins import describe_error
from gavebench.workers.execution import Task

_DIED = "the worker died each time, from a crash or for lack of memory"


class WorkerDiedError(Exception):
    """The worker went away with the task."""


class NotStartedError(Exception):
    """The task never ran, so this does not count as a try."""


class Workers(Protocol):
    def slots(self) -> int: ...

    def submit(self, task: Task) -> Future[list[Record]]: ...

    def close(self) -> None: ...


class Stage(Protocol):
    def next_task(self) -> Any:
        """A task that can start now, or None."""

    def finish(self, task: Any, records: list[Record]) -> None: ...

    def fail(self, task: Any, cause: str) -> None: ...


def drain(stage: Stage, workers: Workers) -> None:
    """Run a stage's tasks until it has no more. A task whose worker dies is tried again."""
    running: dict[Future[list[Record]], tuple[Task, int]] = {}
    again: list[tuple[Task, int]] = []
    while True:
        slots = workers.slots()
        while len(running) < slots:
            task, attempt = again.pop() if again else (stage.next_task(), 1)
            if task is None:
                break
            running[workers.submit(task)] = task, attempt
        if slots and not running:
            return
        for future in wait(running, timeout=0.5, return_when=FIRST_COMPLETED).done:
            task, attempt = running.pop(future)
            if (error := future.exception()) is None:
                stage.finish(task, future.result())
            elif isinstance(error, NotStartedError):
                again.append((task, attempt))
            elif attempt < task.attempts:
                again.append((task, attempt + 1))
            else:
                stage.fail(task, _DIED if isinstance(error, WorkerDiedError) else describe_error(error))
