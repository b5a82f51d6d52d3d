"""Worker processes on this machine."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from importlib import import_module
from typing import Any

from gavebench.store.records import Record
from gavebench.system.interrupts import signals_held
from gavebench.usercode.shipping import UserCode
from gavebench.workers.execution import Task, execute
from gavebench.workers.process import WorkerProcess


class LocalWorkers:
    """Processes start on demand, and a thread waits for each. One worker's death costs no other task."""

    def __init__(self, count: int, code: UserCode, threads: int = 1) -> None:
        self._count, self._code, self._threads = count, code, threads
        self._waiting = ThreadPoolExecutor(count)
        self._last_calls: dict[WorkerProcess, Future[list[Record]]] = {}
        self._started: Future[list[Record]] | None = None

    def slots(self) -> int:
        return self._count

    def start(self, module: str) -> None:
        """Have a worker load this module of tasks, while something else goes on."""
        self._started = self._submit(_load, module)

    def submit(self, task: Task) -> Future[list[Record]]:
        if self._started is not None:
            wait([self._started])
        return self._submit(execute, task, self._code, self._threads)

    def _submit(self, work: Callable[..., list[Record]], *arguments: Any) -> Future[list[Record]]:
        with signals_held():  # or `close` might not know of a new worker
            worker = self._idle_worker() or WorkerProcess(self._threads)
            self._last_calls[worker] = self._waiting.submit(worker.call, work, *arguments)
        return self._last_calls[worker]

    def _idle_worker(self) -> WorkerProcess | None:
        for worker, last_call in list(self._last_calls.items()):
            if last_call.done():
                if worker.is_alive():
                    return worker
                worker.kill()
                del self._last_calls[worker]
        return None

    def close(self) -> None:
        with signals_held():  # Python would wait at its exit for a worker that is left
            for worker in self._last_calls:
                worker.kill()
        self._waiting.shutdown()
        self._last_calls.clear()


def _load(module: str) -> list[Record]:
    import_module(module)
    return []
