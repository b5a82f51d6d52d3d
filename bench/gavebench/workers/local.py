"""Worker processes on this machine."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial

from gavebench.system.interrupts import signals_held
from gavebench.usercode.shipping import UserCode
from gavebench.workers.execution import Task
from gavebench.workers.feeding import Job
from gavebench.workers.process import WorkerProcess


class LocalWorkers:
    """Processes start on demand, and a thread waits for each. One worker's death costs no other task."""

    def __init__(self, count: int, code: UserCode, threads: int = 1) -> None:
        self._count, self._code, self._threads = count, code, threads
        self._waiting = ThreadPoolExecutor(count)
        self._last_jobs: dict[WorkerProcess, Job] = {}

    def slots(self) -> int:
        return self._count

    def submit(self, task: Task) -> Job:
        with signals_held():  # or `close` might not know of a new worker
            if task.needs_fresh_worker and (used := self._idle_worker()):
                used.kill()
                del self._last_jobs[used]
            worker = self._idle_worker() or WorkerProcess(self._code, self._threads)
            job = self._last_jobs[worker] = Job(task.name)
            job.future = self._waiting.submit(worker.call, partial(setattr, job, "activity"), task)
        return job

    def _idle_worker(self) -> WorkerProcess | None:
        for worker, last_job in list(self._last_jobs.items()):
            if last_job.future.done():
                if worker.is_alive():
                    return worker
                worker.kill()
                del self._last_jobs[worker]
        return None

    def close(self) -> None:
        with signals_held():
            for worker in self._last_jobs:
                worker.kill()
        self._waiting.shutdown()
        self._last_jobs.clear()
