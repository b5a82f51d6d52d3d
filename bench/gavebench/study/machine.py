"""What explains a timing. A fact that cannot be read is left empty; no name or path is recorded."""

import hashlib
import math
import platform
import subprocess
import sys
from collections.abc import Callable
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import TypeVar

import psutil
from threadpoolctl import threadpool_info, threadpool_limits

from gavebench import __version__
from gavebench.resources import total_memory
from gavebench.study.records import Code, Machine

T = TypeVar("T")
_PACKAGE = Path(__file__).parents[1]
_CGROUP = Path("/sys/fs/cgroup")
_NUMERICAL_CODE = (
    "problems/*.py",
    "linalg/**/*.py",
    "methods/*.py",
    "theory/*.py",
    "study/search.py",
    "study/tasks.py",
)


def describe_machine(label: str, threads: int) -> Machine:
    cpu = _or_none(_cpu_model) or ""
    # Twin nodes of a cluster differ only in their names, so a hash of the name tells them apart.
    fingerprint = f"{platform.node()}|{platform.system()}|{cpu}|{psutil.cpu_count()}"
    return Machine(
        label=label,
        id=hashlib.sha256(fingerprint.encode()).hexdigest()[:12],
        cpu=cpu,
        cores=usable_cores(),
        memory=_or_none(total_memory),
        system=f"{platform.system()} {platform.release().split('-')[0]} {platform.machine()}",
        python=f"{platform.python_implementation()} {platform.python_version()}",
        libraries={name: metadata.version(name) for name in ("numpy", "scipy", "cvxopt", "numba")},
        blas=_or_none(lambda: _blas(threads)) or [],
    )


def describe_code() -> Code:
    return Code(version=__version__, commit=_or_none(_commit) or "", digest=code_digest())


@cache
def code_digest() -> str:
    """Of the source files that decide a result or a timing."""
    paths = sorted(path.as_posix() for pattern in _NUMERICAL_CODE for path in _PACKAGE.glob(pattern))
    return hashlib.sha256("".join(Path(path).read_text("utf-8") for path in paths).encode()).hexdigest()[:16]


def usable_cores() -> int:
    limits = [psutil.cpu_count(), _or_none(lambda: len(psutil.Process().cpu_affinity()))]
    limits += [_or_none(lambda: _quota(*(_CGROUP / "cpu.max").read_text().split()))]
    limits += [_or_none(lambda: _quota(*((_CGROUP / f"cpu/cpu.cfs_{x}_us").read_text() for x in ("quota", "period"))))]
    return min((limit for limit in limits if limit and limit > 0), default=1)


def load_average() -> float | None:
    # On Windows psutil has to watch for a while first, and until then it reports 0.
    return None if sys.platform == "win32" else _or_none(lambda: round(psutil.getloadavg()[0], 2))


def _or_none(read: Callable[[], T]) -> T | None:
    try:
        return read()
    except Exception:  # each system fails in its own way, and no fact is worth a run
        return None


def _quota(quota: str, period: str) -> int:
    return math.ceil(int(quota) / int(period))


def _cpu_model() -> str:
    if sys.platform == "win32":
        import winreg

        with winreg.OpenKey(winreg.HKEY_LOCAL_MACHINE, r"HARDWARE\DESCRIPTION\System\CentralProcessor\0") as key:
            return str(winreg.QueryValueEx(key, "ProcessorNameString")[0]).strip()
    if sys.platform == "darwin":
        return _output("sysctl", "-n", "machdep.cpu.brand_string")
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    return next(line.split(":", 1)[1].strip() for line in lines if line.startswith("model name"))


def _blas(threads: int) -> list[str]:
    import gavebench.linalg  # noqa: F401  (loads every BLAS that a solve uses)

    with threadpool_limits(threads):
        return sorted(
            f"{pool['internal_api']} {pool['version']} {pool.get('architecture', '')}, threads: {pool['num_threads']}"
            for pool in threadpool_info()
            if pool["user_api"] == "blas"
        )


def _commit() -> str:
    root = _PACKAGE.parents[1]
    if not (root / ".git").exists():
        return ""
    changed = _output("git", "-C", str(root), "status", "--porcelain", "bench")
    return _output("git", "-C", str(root), "rev-parse", "--short", "HEAD") + ("+changes" if changed else "")


def _output(*command: str) -> str:
    return subprocess.run(command, capture_output=True, text=True, check=True, timeout=10).stdout.strip()
