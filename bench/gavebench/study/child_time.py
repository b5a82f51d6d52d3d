"""Measure the processor time of the processes that this one has started, whether they still run or have ended."""

import os
import sys
from contextlib import suppress

import psutil

if sys.platform == "win32":
    import ctypes
    from ctypes import wintypes
    from functools import cache

    _BASIC_ACCOUNTING = 1  # asks Windows for the structure `_Accounts`
    _TICK = 1e-7  # seconds in one unit of a job's times
    _kernel = ctypes.WinDLL("kernel32")
    _kernel.CreateJobObjectW.restype = wintypes.HANDLE
    _kernel.GetCurrentProcess.restype = wintypes.HANDLE

    class _Accounts(ctypes.Structure):
        """A job's times, laid out as Windows' JOBOBJECT_BASIC_ACCOUNTING_INFORMATION."""

        _fields_ = (("user", ctypes.c_int64), ("system", ctypes.c_int64), ("others", ctypes.c_int64 * 4))

    @cache
    def _job() -> wintypes.HANDLE:
        """Put this process and its later children into a job. Only a job keeps the times of ended processes."""
        job = wintypes.HANDLE(_kernel.CreateJobObjectW(None, None))
        this_process = wintypes.HANDLE(_kernel.GetCurrentProcess())
        _kernel.AssignProcessToJobObject(job, this_process)
        return job

    def child_seconds() -> float:
        """Return the children's processor time. Only the difference between two calls has a meaning."""
        accounts = _Accounts()
        size = ctypes.sizeof(accounts)
        _kernel.QueryInformationJobObject(_job(), _BASIC_ACCOUNTING, ctypes.byref(accounts), size, None)
        job_seconds = float(accounts.user + accounts.system) * _TICK
        this_process = os.times()
        return job_seconds - this_process.user - this_process.system

else:

    def child_seconds() -> float:
        """Return the children's processor time. Only the difference between two calls has a meaning."""
        this_process = os.times()
        seconds = this_process.children_user + this_process.children_system  # of the children that have ended
        for child in psutil.Process().children(recursive=True):
            with suppress(psutil.Error):  # it has just ended
                times = child.cpu_times()
                seconds += times.user + times.system + times.children_user + times.children_system
        return seconds
