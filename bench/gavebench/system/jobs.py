"""On Windows, a job object holds a process and all that it starts. `offspring.py` has the use of it.

The process that creates a job has the only handle to it. When that process ends in any way, Windows ends the job's.
"""

import ctypes
import os
import secrets
import sys
from collections.abc import Container, Iterator
from contextlib import contextmanager, suppress
from ctypes import wintypes

import psutil

assert sys.platform == "win32"

_KILL_ON_JOB_CLOSE = 0x2000
_PROCESS_ID_LIST = 3
_EXTENDED_LIMITS = 9
_JOB_ASSIGN_PROCESS = 0x0001
_PROCESS_SET_QUOTA_AND_TERMINATE = 0x0101
_MOST_MEMBERS = 4096
_DYING_SECONDS = 5

_kernel = ctypes.WinDLL("kernel32")
for _function in (_kernel.CreateJobObjectW, _kernel.OpenJobObjectW, _kernel.OpenProcess):
    _function.restype = wintypes.HANDLE
_handles: dict[int, wintypes.HANDLE] = {}


class _BasicLimits(ctypes.Structure):
    _fields_ = (
        ("time_limits", ctypes.c_int64 * 2),
        ("flags", wintypes.DWORD),
        ("working_set", ctypes.c_size_t * 2),
        ("process_limit", wintypes.DWORD),
        ("affinity", ctypes.c_size_t),
        ("classes", wintypes.DWORD * 2),
    )


class _ExtendedLimits(ctypes.Structure):
    _fields_ = (("basic", _BasicLimits), ("io_counters", ctypes.c_uint64 * 6), ("memory", ctypes.c_size_t * 4))


class _ProcessIds(ctypes.Structure):
    _fields_ = (("assigned", wintypes.DWORD), ("listed", wintypes.DWORD), ("ids", ctypes.c_size_t * _MOST_MEMBERS))


def create() -> int:
    mark = secrets.randbits(62)
    job = wintypes.HANDLE(_kernel.CreateJobObjectW(None, _name(mark)))
    limits = _ExtendedLimits(basic=_BasicLimits(flags=_KILL_ON_JOB_CLOSE))
    _kernel.SetInformationJobObject(job, _EXTENDED_LIMITS, ctypes.byref(limits), ctypes.sizeof(limits))
    _handles[mark] = job
    return mark


def join(mark: int) -> None:
    """Put this process into the job for good, and so all that it starts from now on."""
    _assign(os.getpid(), mark)


@contextmanager
def joined(mark: int) -> Iterator[None]:
    """No process can leave a job. So this one stays outside, and its new children are put in after the block."""
    before = set(psutil.Process().children())
    try:
        yield
    finally:
        for child in set(psutil.Process().children()) - before:
            with suppress(psutil.Error):
                _assign(child.pid, mark)
                for descendant in child.children(recursive=True):
                    _assign(descendant.pid, mark)


def members(mark: int) -> list[psutil.Process]:
    found = []
    for pid in _process_ids(mark):
        if pid != os.getpid():
            with suppress(psutil.Error):
                found.append(psutil.Process(pid))
    return found


def end(mark: int, spared: Container[int]) -> None:
    """Nothing needs to be spared, since `multiprocessing` has no tracker of resources on Windows."""
    living = members(mark)
    if os.getpid() in _process_ids(mark):  # the job itself must stay until this process ends
        for process in living:
            with suppress(psutil.Error):
                process.kill()
    else:
        _kernel.CloseHandle(_handles.pop(mark))
    with suppress(psutil.Error):
        psutil.wait_procs(living, timeout=_DYING_SECONDS)


def _name(mark: int) -> str:
    return f"gavebench-{mark}"


def _assign(pid: int, mark: int) -> None:
    job = wintypes.HANDLE(_kernel.OpenJobObjectW(_JOB_ASSIGN_PROCESS, False, _name(mark)))
    process = wintypes.HANDLE(_kernel.OpenProcess(_PROCESS_SET_QUOTA_AND_TERMINATE, False, pid))
    _kernel.AssignProcessToJobObject(job, process)
    _kernel.CloseHandle(process)
    _kernel.CloseHandle(job)


def _process_ids(mark: int) -> list[int]:
    found = _ProcessIds()
    _kernel.QueryInformationJobObject(_handles[mark], _PROCESS_ID_LIST, ctypes.byref(found), ctypes.sizeof(found), None)
    return list(found.ids[: found.listed])
