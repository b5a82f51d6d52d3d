"""What explains a timing. A fact that cannot be read is left empty; no name or path is recorded."""

import hashlib
import platform
import re
import subprocess
import sys
from collections.abc import Callable
from importlib import import_module, metadata
from pathlib import Path
from typing import TypeVar

import psutil
from threadpoolctl import threadpool_info, threadpool_limits

from gavebench.linalg.accelerators import ACCELERATORS, has
from gavebench.store import Code, Machine
from gavebench.system.own_code import PACKAGE, code_digest, shared_digest
from gavebench.system.resources import total_memory, usable_cores
from gavebench.version import __version__

T = TypeVar("T")


def describe_machine(label: str, threads: int) -> Machine:
    cpu = _or_none(_cpu_model) or ""

    def hashed(name: str) -> str:
        return hashlib.sha256(f"{name}|{platform.system()}|{cpu}|{psutil.cpu_count()}".encode()).hexdigest()[:12]

    return Machine(
        label=label,
        id=hashed(_or_none(_lasting_id) or ""),
        host=hashed(platform.node()),
        cpu=cpu,
        processor=_or_none(_processor) or {},
        cores=usable_cores(),
        memory=_or_none(total_memory),
        system=f"{platform.system()} {platform.release().split('-')[0]} {platform.machine()}",
        python=f"{platform.python_implementation()} {platform.python_version()}",
        libraries=_library_versions(),
        blas=_or_none(lambda: _blas(threads)) or [],
    )


def describe_code() -> Code:
    return Code(version=__version__, commit=_or_none(_commit) or "", digest=shared_digest())


def fingerprint() -> dict[str, str]:
    """What a worker must share with this process, for its results to be ours."""
    return {"gavebench": code_digest(), **_library_versions()}


def load_average() -> float | None:
    # On Windows psutil has to watch for a while first, and until then it reports 0.
    return None if sys.platform == "win32" else _or_none(lambda: round(psutil.getloadavg()[0], 2))


def _or_none(read: Callable[[], T]) -> T | None:
    try:
        return read()
    except Exception:  # each system fails in its own way, and no fact is worth a run
        return None


def _library_versions() -> dict[str, str]:
    present = ["numpy", "scipy", *filter(has, ACCELERATORS)]
    return {name: _version(name) if name in present else "absent" for name in ("numpy", "scipy", *ACCELERATORS)}


def _version(name: str) -> str:
    """Two installations can hide one another, so the loaded module is asked too."""
    installed, loaded = _or_none(lambda: metadata.version(name)), str(import_module(name).__version__)
    return loaded if installed in (None, loaded) else f"{loaded} (installed as {installed})"


def _lasting_id() -> str:
    """The system's own. A host name does not last: a Mac takes it from the network."""
    if sys.platform == "win32":
        return _from_registry(r"SOFTWARE\Microsoft\Cryptography", "MachineGuid")
    if sys.platform == "darwin":
        return re.findall(r'"IOPlatformUUID" = "(.*)"', _output("ioreg", "-rd1", "-c", "IOPlatformExpertDevice"))[0]
    return Path("/etc/machine-id").read_text().strip()


def _cpu_model() -> str:
    if sys.platform == "win32":
        return _from_registry(r"HARDWARE\DESCRIPTION\System\CentralProcessor\0", "ProcessorNameString")
    if sys.platform == "darwin":
        return _output("sysctl", "-n", "machdep.cpu.brand_string")
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    return next(line.split(":", 1)[1].strip() for line in lines if line.startswith("model name"))


def _processor() -> dict[str, str]:
    """Cloud machines of different generations often have one name for their processor."""
    if sys.platform == "win32":
        found = re.search(
            r"Family (?P<family>\d+) Model (?P<model>\d+) Stepping (?P<stepping>\d+)", platform.processor()
        )
        return found.groupdict() if found else {}
    if sys.platform == "darwin":
        keys = {"family": "cpufamily", "model": "model", "L1d cache": "l1dcachesize", "L2 cache": "l2cachesize"}
        return {name: _output("sysctl", "-n", f"hw.{key}") for name, key in keys.items()}
    first = Path("/proc/cpuinfo").read_text().split("\n\n")[0]
    known = dict(re.findall(r"^(.*?)\s*: (.*)$", first, re.MULTILINE))
    keys = {"family": ("cpu family", "CPU implementer"), "model": ("model", "CPU part"), "stepping": ("stepping",)}
    facts = {name: known[key] for name, spellings in keys.items() for key in spellings if key in known}
    for folder in sorted(Path("/sys/devices/system/cpu/cpu0/cache").glob("index*")):
        level, kind, size = (_or_none((folder / name).read_text) or "" for name in ("level", "type", "size"))
        if size and not kind.startswith("Instruction"):
            facts[f"L{level.strip()} cache"] = size.strip()
    return facts


def _blas(threads: int) -> list[str]:
    with threadpool_limits(threads):
        found = sorted(
            f"{pool['internal_api']} {pool['version']} {pool.get('architecture', '')}, threads: {pool['num_threads']}"
            for pool in threadpool_info()
            if pool["user_api"] == "blas"
        )
    built_with = [import_module(name).show_config("dicts")["Build Dependencies"] for name in ("numpy", "scipy")]
    # threadpoolctl does not see Apple's BLAS. The workers get its limit through their environment.
    if any("accelerate" in str(build["blas"]).lower() for build in built_with):
        found.append(f"accelerate, threads: {threads}")
    return found


def _commit() -> str:
    root = PACKAGE.parents[1]
    if not (root / ".git").exists():
        return ""
    changed = _output("git", "-C", str(root), "status", "--porcelain", "bench")
    return _output("git", "-C", str(root), "rev-parse", "--short", "HEAD") + ("+changes" if changed else "")


def _from_registry(key: str, name: str) -> str:
    winreg = import_module("winreg")
    with winreg.OpenKey(winreg.HKEY_LOCAL_MACHINE, key) as opened:
        return str(winreg.QueryValueEx(opened, name)[0]).strip()


def _output(*command: str) -> str:
    return subprocess.run(command, capture_output=True, text=True, check=True, timeout=10).stdout.strip()
