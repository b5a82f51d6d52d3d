"""The processor time of the processes that this one has started, whether they still run or have ended."""

import os
import sys
from contextlib import suppress

import psutil

if sys.platform == "win32":
    import ctypes
    from ctypes import wintypes
    from functools import cache

    _BASIC_ACCOUNTING = 1
    _TICK = 1e-7  # seconds
    _kernel = ctypes.WinDLL("kernel32")
    _kernel.CreateJobObjectW.restype = wintypes.HANDLE
    _kernel.GetCurrentProcess.restype = wintypes.HANDLE

    class _Accounts(ctypes.Structure):
        """JOBOBJECT_BASIC_ACCOUNTING_INFORMATION."""

        _fields_ = (("user", ctypes.c_int64), ("system", ctypes.c_int64), ("others", ctypes.c_int64 * 4))

    @cache
    def _job() -> wintypes.HANDLE:
        """Windows keeps the times of ended processes only in a job. Later children belong to it too."""
        job = wintypes.HANDLE(_kernel.CreateJobObjectW(None, None))
        _kernel.AssignProcessToJobObject(job, wintypes.HANDLE(_kernel.GetCurrentProcess()))
        return job

    def child_seconds() -> float:
        """Only the difference between two calls has a meaning."""
        accounts = _Accounts()
        size = ctypes.sizeof(accounts)
        _kernel.QueryInformationJobObject(_job(), _BASIC_ACCOUNTING, ctypes.byref(accounts), size, None)
        own = os.times()
        return float(accounts.user + accounts.system) * _TICK - own.user - own.system

else:

    def child_seconds() -> float:
        """Only the difference between two calls has a meaning."""
        own = os.times()
        seconds = own.children_user + own.children_system  # of those that have ended
        for child in psutil.Process().children(recursive=True):
            with suppress(psutil.Error):
                times = child.cpu_times()
                seconds += times.user + times.system + times.children_user + times.children_system
        return seconds
