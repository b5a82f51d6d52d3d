"""How much memory this process may still take, container limits included."""

import sys
from pathlib import Path

import psutil

from gavebench.errors import InputError

_CGROUP_LIMITS = (Path("/sys/fs/cgroup/memory.max"), Path("/sys/fs/cgroup/memory/memory.limit_in_bytes"))


def total_memory() -> int:
    """Bytes of memory in the machine, or in the container if that has less."""
    limits = [psutil.virtual_memory().total]
    for path in _CGROUP_LIMITS:
        try:
            limits.append(int(path.read_text()))
        except (OSError, ValueError):  # absent, or the word "max"
            continue
    return min(limits)


def free_memory() -> int:
    used = psutil.Process().memory_info()
    limits = [psutil.virtual_memory().available, total_memory() - used.rss]
    if sys.platform == "linux":
        address_space, _ = psutil.Process().rlimit(psutil.RLIMIT_AS)
        if address_space != psutil.RLIM_INFINITY:
            limits.append(address_space - used.vms)
    return max(min(limits), 0)


def require_memory(needed: float, what: str, advice: str = "") -> None:
    """Refuse, before anything is allocated, what cannot fit."""
    if needed > 1e7 and needed > (free := free_memory()):
        gigabytes = min(needed, 1e30) / 1e9
        raise InputError(f"{what} needs about {gigabytes:,.1f} GB of memory, and {free / 1e9:.1f} GB is free{advice}")
