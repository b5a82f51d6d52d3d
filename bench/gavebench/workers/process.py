"""One worker process, and the pipe to it.

It may die at any moment, as when memory runs out. The standard library's pool waits for ever on a worker that dies
halfway through its answer, so this is built on a plain process.
"""

import logging
import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing import Pipe
from pathlib import Path
from typing import Any

import numpy as np
import psutil

from gavebench.errors import InputError
from gavebench.methods.statuses import Status
from gavebench.store import Outcome, Record
from gavebench.system.closed_pipes import closed_pipes_ignored
from gavebench.system.offspring import Offspring, join
from gavebench.usercode.origins import describe_error
from gavebench.usercode.shipping import UserCode
from gavebench.workers.execution import Task, execute, this_worker
from gavebench.workers.feeding import WorkerDiedError
from gavebench.workers.starting import start_worker, worker_environment


@dataclass(frozen=True)
class _Settings:
    """A worker's first message. One that was forked has those of its server until then."""

    variables: dict[str, str]
    folder: Path
    path: list[str]
    code: UserCode
    threads: int
    mark: int | None
    """Of the worker's offspring. A study without users' code needs none."""


class WorkerProcess:
    def __init__(self, code: UserCode, threads: int) -> None:
        path = [str(Path(entry).absolute()) for entry in sys.path]
        self._offspring = Offspring()
        mark = None if code.places is None else self._offspring.mark
        self._unsent: _Settings | None = _Settings(worker_environment(threads), Path.cwd(), path, code, threads, mark)
        self._killing = threading.Lock()
        self._is_killed = False
        self._pipe, far_end = Pipe()
        with far_end:  # once the worker alone holds it, its death closes the pipe
            self._process = start_worker(far_end, threads)

    def call(self, on_activity: Callable[[str], None], task: Task) -> list[Record]:
        """Have the worker do this, and wait for it. Until its answer, it may send texts on what it is doing."""
        with suppress(EOFError, OSError):
            if self._unsent is not None:
                self._pipe.send(self._unsent)
                self._unsent = None
            self._pipe.send(task)
            # A process that the user's method started may keep a dead worker's pipe open.
            while (has_message := self._pipe.poll(1)) or self.is_alive():
                if not has_message:
                    continue
                if isinstance(answer := self._pipe.recv(), InputError):
                    raise answer
                if not isinstance(answer, str):
                    if ran_out_of_time(answer) and self._has_offspring():
                        self.kill()  # a new worker starts again what its solves need, and nothing else
                    return answer
                on_activity(answer)
        self._pipe.close()
        self.kill()
        raise WorkerDiedError

    def _has_offspring(self) -> bool:
        with self._killing:
            return any(process.pid != self._process.pid for process in self._offspring.members())

    def is_alive(self) -> bool:
        if self._is_killed:
            return False
        with suppress(psutil.Error):
            return not self._pipe.closed and self._process.is_running() and self._process.status() != "zombie"
        return False

    def kill(self) -> None:
        """With all that it has started. A worker holds nothing that needs saving, and is slow to end by itself."""
        with self._killing:
            if self._is_killed:
                return
            self._is_killed = True
            if sys.platform == "darwin":  # there a fork does not show the mark, but it stays in the worker's group
                with suppress(OSError):
                    os.killpg(self._process.pid, signal.SIGKILL)
            with suppress(psutil.Error):
                self._process.kill()
                if isinstance(self._process, psutil.Popen):  # the server waits for the others
                    self._process.wait()
            self._offspring.end()


def ran_out_of_time(records: list[Record]) -> bool:
    """Whether a solve may have been broken off, and so may have left processes at work."""
    outcomes = [record for record in records if isinstance(record, Outcome)]
    return any(outcome.status == Status.TIME_LIMIT or outcome.unanswered for outcome in outcomes)


def serve(pipe: Any) -> None:
    """The life of a worker."""
    logging.getLogger("gavebench").setLevel(logging.ERROR)  # the main process has given every notice
    logging.getLogger("gavebench.linalg.compiling").setLevel(logging.WARNING)  # but this one
    np.random.seed()  # a forked worker has its server's random numbers
    this_worker.announce = pipe.send
    with closed_pipes_ignored(), suppress(EOFError, OSError):  # the second: the main process has gone
        settings = pipe.recv()
        os.environ.clear()
        os.environ.update(settings.variables)
        if settings.mark is not None:
            join(settings.mark)
        os.chdir(settings.folder)
        sys.path[:] = settings.path
        while True:
            pipe.send(_answer(pipe.recv_bytes(), settings))


def _answer(request: bytes, settings: _Settings) -> list[Record] | InputError:
    """The records, or what went wrong. A user's own exception may not survive pickling."""
    try:
        return execute(pickle.loads(request), settings.code, settings.threads)
    except BaseException as error:  # the user's code may call sys.exit
        return InputError(describe_error(error))
