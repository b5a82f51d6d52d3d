"""Workers on a Dask cluster. They run the same tasks as the local ones."""

import logging
import time
from concurrent.futures import Future
from typing import Any

from gavebench.errors import InputError
from gavebench.study.building import build_problem
from gavebench.study.machine import code_digest
from gavebench.study.plugins import Plugin
from gavebench.study.records import Record
from gavebench.study.tasks import Task, execute

_CONNECT_SECONDS = 10
_WORKER_SECONDS = 600  # a batch queue can take a while to start the first worker
# Dask gives each of these a level of its own, and logs tracebacks for the faults that we report in a line.
_DASK_LOGGERS = ("distributed", "distributed.client", "distributed.gc", "tornado.application")


class ClusterWorkers:
    def __init__(self, address: str, plugins: tuple[Plugin, ...]) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError('--scheduler needs Dask: run pip install ".[cluster]" in the project folder') from None
        for name in _DASK_LOGGERS:
            logging.getLogger(name).setLevel(logging.CRITICAL)
        self._address, self._plugins, self._digest = address, plugins, code_digest()
        self._shared: dict[object, Any] = {}
        try:
            self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"--scheduler {address}: cannot connect ({error})") from None
        self._executor = self._client.get_executor(pure=False)
        try:
            self._check_workers()
        except BaseException:
            self.close()
            raise

    def slots(self) -> int:
        """Asked anew each time, since workers come and go."""
        deadline = time.monotonic() + _WORKER_SECONDS
        while time.monotonic() < deadline:
            try:
                if threads := sum(self._client.nthreads().values()):
                    return threads
            except Exception:  # Dask signals a closed connection in several ways
                raise self._lost("the connection was lost") from None
            time.sleep(0.5)
        raise self._lost(f"it had no worker for {_WORKER_SECONDS} s")

    def submit(self, task: Task) -> Future[list[Record]]:
        try:
            return self._executor.submit(_execute_same_code, self._digest, task, self._plugins, self._share(task))
        except Exception as error:
            raise self._lost(f"a task could not be sent ({error})") from None

    def close(self) -> None:
        self._client.close()

    def _check_workers(self) -> None:
        self.slots()
        try:
            digests = set(self._client.run(code_digest).values())
        except Exception as error:
            raise self._lost(f"its workers cannot run gavebench ({error})") from None
        if digests - {self._digest}:
            raise self._lost("its workers have another version of gavebench; install this one on them")

    def _share(self, task: Task) -> Any:
        """A family is built from its description on the worker. Data from files is sent once."""
        spec = task.problem
        if spec.family is not None:
            return None
        if spec.identity not in self._shared or self._shared[spec.identity].status != "finished":
            self._shared[spec.identity] = self._client.scatter(build_problem(spec), broadcast=True, hash=False)
        return self._shared[spec.identity]

    def _lost(self, cause: str) -> InputError:
        return InputError(f"--scheduler {self._address}: {cause}. Finished work is kept")


def _execute_same_code(digest: str, task: Task, plugins: tuple[Plugin, ...], shared: Any) -> list[Record]:
    if code_digest() != digest:  # a worker may join after the first check
        raise InputError("a worker has another version of gavebench")
    return execute(task, plugins, 1, shared)
