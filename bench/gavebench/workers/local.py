"""Worker processes on this machine."""

import ctypes
import logging
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import ExitStack, contextmanager

from gavebench.config.plugins import Plugin
from gavebench.store.records import Record
from gavebench.workers.execution import Task, execute

_ACCELERATE = "VECLIB_MAXIMUM_THREADS"
_PR_SET_PDEATHSIG = 1


class LocalWorkers:
    """A pool for each process, so that one worker's death costs no other task. Processes start on demand."""

    def __init__(self, count: int, plugins: tuple[Plugin, ...], threads: int = 1) -> None:
        self._count, self._plugins, self._threads = count, plugins, threads
        self._pools: dict[ProcessPoolExecutor, Future[list[Record]]] = {}

    def slots(self) -> int:
        return self._count

    def submit(self, task: Task) -> Future[list[Record]]:
        while True:
            pool = next((pool for pool, last in self._pools.items() if last.done()), None)
            pool = pool or ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _start_worker)
            try:
                with _interrupts_held(), _accelerate_threads(self._threads):
                    future = self._pools[pool] = pool.submit(execute, task, self._plugins, self._threads)
                return future
            except BrokenProcessPool:
                del self._pools[pool]

    def close(self) -> None:
        for pool, last in self._pools.items():
            if not last.done():
                # Before Python 3.14 an executor has no public way to end a busy worker.
                for process in list(pool._processes.values()):
                    process.kill()
            pool.shutdown()
        self._pools.clear()


@contextmanager
def _accelerate_threads(count: int) -> Iterator[None]:
    """Apple's BLAS is beyond threadpoolctl. It reads this variable once, as a process starts."""
    before = os.environ.get(_ACCELERATE)
    os.environ[_ACCELERATE] = str(count)
    try:
        yield
    finally:
        del os.environ[_ACCELERATE]
        os.environ.update({} if before is None else {_ACCELERATE: before})


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Ctrl-C hits neither a process that is started in here, while it loads, nor this one halfway through that."""
    with ExitStack() as undo:
        if threading.current_thread() is threading.main_thread():  # the block below does not bind other threads
            held: set[int] = set()
            undo.callback(lambda: signal.raise_signal(signal.SIGINT) if held else None)
            undo.callback(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, lambda sent, _: held.add(sent)))
        if hasattr(signal, "pthread_sigmask"):  # the new process inherits it
            before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
            undo.callback(signal.pthread_sigmask, signal.SIG_SETMASK, before)
        yield


def _start_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    logging.getLogger("gavebench").setLevel(logging.ERROR)  # the main process has given every notice
    if sys.platform == "linux":  # unlike the thread below, this needs no turn at Python's lock
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if (parent := multiprocessing.parent_process()) is not None:
        parent.join()
        os._exit(1)
