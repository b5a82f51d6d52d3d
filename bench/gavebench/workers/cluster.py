"""Workers on a Dask cluster. They run the same tasks as the local ones.

Each task is pinned to one worker whose code has been checked. So Dask never moves or repeats it, and a lost
worker costs exactly one of our own tries.
"""

import logging
import time
from collections import Counter
from concurrent.futures import Future, InvalidStateError
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from gavebench.errors import InputError
from gavebench.planning.building import build_problem
from gavebench.problems import Gave
from gavebench.store import Record
from gavebench.usercode.plugins import OFFSPRING
from gavebench.usercode.shipping import UserCode, install, uninstall
from gavebench.workers.execution import Task, execute
from gavebench.workers.feeding import Job, NotStartedError, WorkerDiedError
from gavebench.workers.machine import fingerprint
from gavebench.workers.process import ran_out_of_time

_LOG = logging.getLogger(__name__)
_CONNECT_SECONDS = 10
_WORKER_SECONDS = 600  # a batch queue can take a while to start a worker
_PAUSED_SECONDS = 20  # an idle worker that has not freed its memory by then never will
_POLL_SECONDS = 0.5
_PAUSE_AT = 0.8  # Dask's default share of a worker's memory limit
# Dask gives each of these a level of its own, and logs tracebacks for the faults that we report in a line.
_DASK_LOGGERS = ("distributed", "distributed.client", "distributed.gc", "tornado.application")


@dataclass(frozen=True)
class _Sent:
    worker: str
    remote: Any
    future: Future[list[Record]]


def _execute(task: Task, code: UserCode, shared: Gave | None) -> list[Record]:
    """A cluster's worker outlives the study, so it ends the processes of the user's code itself."""
    if code.places is None:
        return execute(task, code, 1, shared)
    install(code)
    with OFFSPRING.collecting():
        records = execute(task, code, 1, shared)
    if ran_out_of_time(records) and OFFSPRING.members():
        uninstall(code.token)
    return records


class ClusterWorkers:
    def __init__(self, address: str, code: UserCode, task_bytes: float) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError('--scheduler needs Dask: run pip install ".[cluster]" in the project folder') from None
        for name in _DASK_LOGGERS:
            logging.getLogger(name).setLevel(logging.CRITICAL)
        self._address, self._code, self._task_bytes = address, code, task_bytes
        self._faults: dict[str, str] = {}  # of every worker that has been checked; empty for a good one
        self._threads: dict[str, int] = {}  # of the workers that can take a task now
        self._stuck_since: dict[str, float] = {}
        self._sent: list[_Sent] = []
        self._shared: dict[object, Any] = {}
        self._polled, self._has_served, self._has_good_workers = -_POLL_SECONDS, False, False
        try:
            self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"--scheduler {address}: cannot connect ({error})") from None
        _LOG.warning("On the cluster, %s.", self._need)

    def slots(self) -> int:
        """Asked anew each time, since workers come and go. With none to be had, it waits."""
        started, announced = time.monotonic(), False
        while True:
            if time.monotonic() - self._polled >= _POLL_SECONDS:
                self._poll()
            if self._threads or any(not sent.future.done() for sent in self._sent):
                self._has_served = True
                return sum(self._threads.values())
            if time.monotonic() - started > _WORKER_SECONDS:
                raise self._lost(f"it had no usable worker for {_WORKER_SECONDS} s")
            if not announced and not self._has_good_workers:
                _LOG.warning("Waiting up to %d minutes for a worker to join %s.", _WORKER_SECONDS // 60, self._address)
                announced = True
            time.sleep(_POLL_SECONDS)

    def submit(self, task: Task) -> Job:
        self._sent = [sent for sent in self._sent if not sent.future.done()]
        busy = Counter(sent.worker for sent in self._sent)
        worker = max(self._threads, key=lambda name: self._threads[name] - busy[name])
        future: Future[list[Record]] = Future()
        try:
            shared = self._share(task, worker)
            remote = self._client.submit(
                _execute, task, self._code, shared, workers=[worker], allow_other_workers=False, pure=False
            )
        except InputError:
            raise
        except Exception:  # the worker or the scheduler has just gone: the next poll tells which
            self._polled = -_POLL_SECONDS
            future.set_exception(NotStartedError())
            return Job(task.name, future)
        self._sent.append(_Sent(worker, remote, future))
        remote.add_done_callback(lambda _: self._settle(remote, future))
        return Job(task.name, future)

    def close(self) -> None:
        if self._code.places is not None:
            with suppress(Exception):  # the scheduler may be lost
                self._client.sync(self._uninstall_on, list(self._threads), callback_timeout=_CONNECT_SECONDS)
        self._client.close()

    async def _uninstall_on(self, workers: list[str]) -> None:
        await self._client.run(uninstall, self._code.token, workers=workers, on_error="ignore")

    @property
    def _need(self) -> str:
        need, limit = self._task_bytes / 1e6, self._task_bytes / 1e6 / _PAUSE_AT
        return f"the largest task needs about {need:,.0f} MB, so give each worker {limit:,.0f} MB or more"

    def _poll(self) -> None:
        try:
            present = self._client.nthreads()  # unlike the next call, this one notices a lost scheduler
            workers = self._client.scheduler_info(n_workers=-1)["workers"]
        except Exception:  # Dask signals a closed connection in several ways
            raise self._lost("the connection was lost") from None
        self._polled = now = time.monotonic()
        for name in present.keys() - self._faults.keys():
            self._check(name)
        good = {name: workers[name] for name in present if name in workers and self._faults.get(name) == ""}
        if present and not self._has_served and all(self._faults.get(name) for name in present):
            raise self._lost(f"its workers have {self._faults[next(iter(present))]}; install the same on them")
        self._has_good_workers = bool(good)
        self._threads = {name: facts["nthreads"] for name, facts in good.items() if facts["status"] == "running"}
        self._stuck_since = {
            name: self._stuck_since.get(name, now)
            for name, facts in good.items()
            if facts["status"] == "paused" and not facts["metrics"].get("task_counts", {}).get("executing")
        }
        stuck = {name for name, since in self._stuck_since.items() if now - since > _PAUSED_SECONDS}
        if good and stuck == good.keys():
            limit = max(facts["memory_limit"] or 0 for facts in good.values()) / 1e6
            raise self._lost(f"every worker is paused near its memory limit of {limit:,.0f} MB; {self._need}")
        for sent in self._sent:
            if not sent.future.done() and (sent.worker in stuck or sent.worker not in present):
                with suppress(InvalidStateError):
                    sent.future.set_exception(NotStartedError() if sent.worker in stuck else WorkerDiedError())
                sent.remote.cancel()

    def _check(self, worker: str) -> None:
        ours = fingerprint()
        try:
            theirs = self._client.run(fingerprint, workers=[worker])[worker]
        except (OSError, KeyError):  # it has left again
            return
        except Exception:
            theirs = {"gavebench": "missing or older"}
        different = [name for name in theirs if theirs[name] != ours.get(name)]
        self._faults[worker] = " and ".join(
            f"another version of {name} ({theirs[name]}, not {ours.get(name)})" for name in different
        )
        if different:
            _LOG.warning("The worker %s gets no tasks: it has %s.", worker, self._faults[worker])

    def _settle(self, remote: Any, future: Future[list[Record]]) -> None:
        from distributed import KilledWorker

        with suppress(InvalidStateError):  # the poll has settled it already
            try:
                future.set_result(remote.result(timeout=_CONNECT_SECONDS))
            except BaseException as error:
                self._polled = -_POLL_SECONDS
                is_own = remote.status == "error" and not isinstance(error, KilledWorker)
                future.set_exception(error if is_own else WorkerDiedError())

    def _share(self, task: Task, worker: str) -> Any:
        """A family is built from its description on the worker. Data from files is sent to each worker once."""
        if task.problem.family is not None:
            return None
        spec = task.problem.instance(0)
        key = spec.identity, worker
        if key not in self._shared or self._shared[key].status != "finished":
            self._shared[key] = self._client.scatter(build_problem(spec), workers=[worker], hash=False)
        return self._shared[key]

    def _lost(self, cause: str) -> InputError:
        return InputError(f"--scheduler {self._address}: {cause}. Finished work is kept")
