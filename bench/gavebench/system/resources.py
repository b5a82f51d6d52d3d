"""The memory and the cores that this process may use: the machine's, within its cgroups' and its own limits."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

import psutil

from gavebench.errors import InputError

_ALWAYS_FITS = 1e7  # bytes. Asking the system would take longer than a small solve
_SELF = Path("/proc/self")
# A resource limit, and the field of psutil's memory_info that counts against it. SLURM may set RSS alone.
_RESOURCE_LIMITS = {"RLIMIT_AS": "vms", "RLIMIT_DATA": "data", "RLIMIT_RSS": "rss"}


def total_memory() -> int:
    """Bytes of memory in the machine, or in the container or batch job if that has less."""
    files = ("memory.max", "memory.high", "memory.limit_in_bytes")
    limits = [limit[0] for folder in _cgroups("memory") for name in files if (limit := _numbers(folder / name))]
    return min([psutil.virtual_memory().total, *limits])


def free_memory() -> int:
    process = psutil.Process()
    used = process.memory_info()
    limits = [psutil.virtual_memory().available, total_memory() - used.rss]
    for name, counted in _RESOURCE_LIMITS.items():
        if hasattr(psutil, name) and (limit := process.rlimit(getattr(psutil, name))[0]) > 0:
            limits.append(limit - getattr(used, counted))
    return max(min(limits), 0)


def require_memory(needed: float, what: str, advice: str = "") -> None:
    """Refuse, before anything is allocated, what cannot fit."""
    if needed > _ALWAYS_FITS and needed > (free := free_memory()):
        gigabytes = min(needed, 1e30) / 1e9
        raise InputError(f"{what} needs about {gigabytes:,.1f} GB of memory, and {free / 1e9:.1f} GB is free{advice}")


def usable_cores() -> int:
    limits = [psutil.cpu_count() or 1]
    with suppress(AttributeError, psutil.Error):  # macOS has no affinity
        limits.append(len(psutil.Process().cpu_affinity()))
    for folder in _cgroups("cpu"):
        share = _numbers(folder / "cpu.max")
        if not share:  # version 1 has a file for each of the two numbers
            share = _numbers(folder / "cpu.cfs_quota_us") + _numbers(folder / "cpu.cfs_period_us")
        if len(share) == 2:
            quota, period = share
            limits.append(math.ceil(quota / period))
    return max(min(limits), 1)


def _cgroups(controller: str) -> Iterator[Path]:
    """The folders of this process's cgroup and of its parents, in version 1 and version 2."""
    try:
        memberships = [line.split(":", 2) for line in (_SELF / "cgroup").read_text().splitlines()]
        mounts = [line.split() for line in (_SELF / "mountinfo").read_text(errors="replace").splitlines()]
    except OSError:  # not Linux
        return
    for _, controllers, group in memberships:
        for mount in mounts:
            kind, options = mount[mount.index("-") + 1], mount[-1].split(",")
            is_ours = kind == "cgroup" and controller in controllers.split(",") and controller in options
            if is_ours or (kind == "cgroup2" and not controllers):
                # A container mounts its own cgroup as the top.
                root, top = (re.sub(r"\\(\d{3})", lambda code: chr(int(code[1], 8)), field) for field in mount[3:5])
                own = PurePosixPath(group)
                inside = own.relative_to(root) if own.is_relative_to(root) else PurePosixPath()
                yield from (Path(top, level) for level in (inside, *inside.parents))


def _numbers(path: Path) -> list[int]:
    """Empty if the file is absent or sets no limit, which it writes as "max" or −1."""
    try:
        numbers = [int(word) for word in path.read_text().split()]
    except (OSError, ValueError):
        return []
    return numbers if all(number > 0 for number in numbers) else []
