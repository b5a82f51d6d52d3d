"""Which processes do a run's work, and how many of them there are."""

from gavebench.planning.building import memory_to_solve
from gavebench.store import Cell
from gavebench.study.options import Options
from gavebench.system.resources import free_memory, usable_cores
from gavebench.usercode.shipping import UserCode
from gavebench.workers.cluster import ClusterWorkers
from gavebench.workers.feeding import Workers
from gavebench.workers.local import LocalWorkers

_IDLE_WORKER_BYTES = 250e6
_SWEEPING_ROOM = 1.5  # times the memory of one solve, since a worker keeps a second problem and two analyses


def workers_for(cells: list[Cell], user_code: UserCode, options: Options) -> Workers:
    """Make the workers for untimed work: a Dask cluster if the user names one, and otherwise local processes."""
    bytes_each = worker_bytes(cells)
    if options.scheduler:
        return ClusterWorkers(options.scheduler, user_code, bytes_each)
    return LocalWorkers(worker_count(bytes_each, options.jobs), user_code)


def timing_worker_for(user_code: UserCode, threads: int) -> Workers:
    """Make the worker for timed solves. It is always one new process on this machine."""
    return LocalWorkers(1, user_code, threads)


def worker_count(bytes_each: float, jobs: int | None) -> int:
    """Take as many workers as were asked for, or else one for each core, but no more than the free memory holds."""
    wanted = jobs or usable_cores()
    fitting = int(free_memory() / bytes_each)
    return max(min(wanted, fitting), 1)


def worker_bytes(cells: list[Cell]) -> float:
    """Estimate the memory that one worker needs for the largest problem of these cells."""
    largest_solve = max(memory_to_solve(cell.problem) for cell in cells)
    return _SWEEPING_ROOM * largest_solve + _IDLE_WORKER_BYTES
