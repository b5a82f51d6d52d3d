"""Worker processes on this machine."""

import logging
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from importlib import import_module
from types import ModuleType
from typing import Any

import numpy as np

from gavebench.store.records import Record
from gavebench.usercode.shipping import UserCode
from gavebench.workers.execution import Task, execute
from gavebench.workers.starting import context_for, end_with_parent, environment, interrupts_held

_ACCELERATE = "VECLIB_MAXIMUM_THREADS"  # Apple's BLAS is beyond threadpoolctl. It reads this as a process starts


class LocalWorkers:
    """A pool for each process, so that one worker's death costs no other task. Processes start on demand."""

    def __init__(self, count: int, code: UserCode, threads: int = 1) -> None:
        self._count, self._code, self._threads = count, code, threads
        self._pools: dict[ProcessPoolExecutor, Future[list[Record]]] = {}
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
        while True:
            pool = next((pool for pool, last in self._pools.items() if last.done()), None)
            try:
                with interrupts_held(), environment({_ACCELERATE: str(self._threads)}), _main_module_hidden():
                    pool = pool or ProcessPoolExecutor(
                        1, context_for(self._threads), _start_worker, (dict(os.environ),)
                    )
                    future = self._pools[pool] = pool.submit(work, *arguments)
                return future
            except BrokenProcessPool:
                assert pool is not None
                del self._pools[pool]

    def close(self) -> None:
        for pool in self._pools:
            # A worker holds nothing that needs saving, and takes a while to end by itself.
            # Before Python 3.14 an executor has no public way to do this.
            for process in list(pool._processes.values()):
                process.kill()
            pool.shutdown()
        self._pools.clear()


@contextmanager
def _main_module_hidden() -> Iterator[None]:
    """A new process would run the user's script again, unless that had a guard. Its classes travel by value."""
    main, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
    try:
        yield
    finally:
        sys.modules["__main__"] = main


def _load(module: str) -> list[Record]:
    import_module(module)
    return []


def _start_worker(variables: dict[str, str]) -> None:
    end_with_parent()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # A forked worker has the server's variables and random numbers.
    os.environ.clear()
    os.environ.update(variables)
    np.random.seed()
    logging.getLogger("gavebench").setLevel(logging.ERROR)  # the main process has given every notice
    logging.getLogger("gavebench.linalg.compiling").setLevel(logging.WARNING)  # but this one
    threading.Thread(target=_watch_parent, daemon=True).start()


def _watch_parent() -> None:
    if (parent := multiprocessing.parent_process()) is not None:
        parent.join()
        os._exit(1)
