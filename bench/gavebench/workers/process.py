"""One worker process, and the pipe to it.

It and the server that forks it may die at any moment, as when memory runs out. The standard library's pool waits for
ever on a worker that dies halfway through its answer, so this is built on a plain process.
"""

import logging
import multiprocessing
import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection, wait
from types import ModuleType
from typing import Any

import numpy as np

from gavebench.errors import InputError
from gavebench.store.records import Record
from gavebench.usercode.origins import describe_error
from gavebench.workers.feeding import WorkerDiedError
from gavebench.workers.starting import end_with_parent, environment, interrupts_held, start_server

_ACCELERATE = "VECLIB_MAXIMUM_THREADS"  # Apple's BLAS is beyond threadpoolctl. It reads this as a process starts


class WorkerProcess:
    def __init__(self, threads: int) -> None:
        with interrupts_held(), environment({_ACCELERATE: str(threads)}), _main_module_hidden():
            if threads == 1 and start_server():  # several BLAS threads may hang after a fork
                with suppress(EOFError, OSError):  # the server has just died. The next worker gets a new one
                    self._start("forkserver")
                    return
            self._start("spawn")

    def _start(self, method: str) -> None:
        context: Any = multiprocessing.get_context(method)
        self._pipe, far_end = context.Pipe()
        with far_end:  # once the worker alone holds it, its death closes the pipe
            self._process = context.Process(target=_serve, args=(far_end, dict(os.environ)))
            self._process.start()

    def call(self, work: Callable[..., list[Record]], *arguments: Any) -> list[Record]:
        """Have the worker do this, and wait for it."""
        answer: list[Record] | str | None = None
        with suppress(EOFError, OSError):
            self._pipe.send((work, arguments))
            # A process that the user's method started may keep a dead worker's pipe open.
            if self._pipe in wait([self._pipe, self._process.sentinel]):
                answer = self._pipe.recv()
        if answer is None:
            self._pipe.close()
            raise WorkerDiedError
        if isinstance(answer, str):
            raise InputError(answer)
        return answer

    def is_alive(self) -> bool:
        return not self._pipe.closed and self._process.is_alive()

    def kill(self) -> None:
        """A worker holds nothing that needs saving, and takes a while to end by itself."""
        self._process.kill()
        self._process.join()


@contextmanager
def _main_module_hidden() -> Iterator[None]:
    """A new process would run the user's script again, unless that had a guard. Its classes travel by value."""
    main, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
    try:
        yield
    finally:
        sys.modules["__main__"] = main


def _serve(pipe: Connection, variables: dict[str, str]) -> None:
    """The life of a worker."""
    _settle_in(variables)
    with suppress(EOFError, OSError):  # the main process has gone
        while True:
            pipe.send(_answer(pipe.recv_bytes()))


def _answer(request: bytes) -> list[Record] | str:
    """The records, or what went wrong. That travels as text, since a user's exception may not survive pickling."""
    try:
        work, arguments = pickle.loads(request)
        records: list[Record] = work(*arguments)
    except BaseException as error:  # the user's code may call sys.exit
        return describe_error(error)
    return records


def _settle_in(variables: dict[str, str]) -> None:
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
