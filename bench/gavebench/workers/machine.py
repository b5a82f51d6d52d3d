"""What explains a timing. A fact that cannot be read is left empty; no name or path is recorded."""

import hashlib
import platform
import sys
from importlib import import_module, metadata
from pathlib import Path

import psutil
from threadpoolctl import threadpool_info, threadpool_limits

from gavebench.linalg.accelerators import ACCELERATORS, has
from gavebench.store import Code, Machine
from gavebench.store.machine import Hardware
from gavebench.system import computer
from gavebench.system.computer import or_none, output_of
from gavebench.system.own_code import PACKAGE, code_digest
from gavebench.system.resources import total_memory, usable_cores
from gavebench.version import __version__

_BLAS_USERS = ("numpy", "scipy", *ACCELERATORS)


def describe_machine(label: str, threads: int) -> Machine:
    cpu = or_none(computer.processor_name) or ""

    def hashed(name: str | None) -> str:
        if not name:
            return ""
        return hashlib.sha256(f"{name}|{platform.system()}|{cpu}|{psutil.cpu_count()}".encode()).hexdigest()[:12]

    return Machine(
        label=label,
        id=hashed(or_none(computer.lasting_id)),
        host=hashed(platform.node()),
        cpu=cpu or or_none(computer.arm_processor_name) or "",
        processor=or_none(computer.processor_facts) or {},
        cores=usable_cores(),
        memory=or_none(total_memory),
        hardware=_hardware(),
        system_name=or_none(computer.system_name) or "",
        system=f"{platform.system()} {platform.release().split('-')[0]} {platform.machine()}",
        python=f"{platform.python_implementation()} {platform.python_version()}",
        libraries=_library_versions(),
        blas=or_none(lambda: _blas(threads)) or [],
    )


def describe_code() -> Code:
    return Code(version=__version__, commit=or_none(_commit) or "", digest=code_digest())


def fingerprint() -> dict[str, str]:
    """What a worker must share with this process, for its results to be ours."""
    return {"gavebench": code_digest(), **_library_versions()}


def load_average() -> float | None:
    # On Windows psutil has to watch for a while first, and until then it reports 0.
    return None if sys.platform == "win32" else or_none(lambda: round(psutil.getloadavg()[0], 2))


def _hardware() -> Hardware:
    return Hardware(
        cores=or_none(lambda: psutil.cpu_count(logical=False)),
        threads=psutil.cpu_count(),
        memory=or_none(computer.installed_memory),
        is_virtual=bool(or_none(computer.is_virtual)),
    )


def _library_versions() -> dict[str, str]:
    present = ["numpy", "scipy", *filter(has, ACCELERATORS)]
    versions = {name: _version(name) if name in present else "absent" for name in ("numpy", "scipy", *ACCELERATORS)}
    versions["pyamg"] = or_none(lambda: metadata.version("pyamg")) or "absent"  # few studies need to load it
    return versions


def _version(name: str) -> str:
    """Two installations can hide one another, so the loaded module is asked too."""
    installed, loaded = or_none(lambda: metadata.version(name)), str(import_module(name).__version__)
    return loaded if installed in (None, loaded) else f"{loaded} (installed as {installed})"


def _blas(threads: int) -> list[str]:
    with threadpool_limits(threads):
        found = sorted(
            f"{pool['internal_api']} {pool['version']} {pool.get('architecture', '')}, threads: {pool['num_threads']}"
            for pool in threadpool_info()
            if pool["user_api"] == "blas" and not _is_another_packages(Path(pool["filepath"]))
        )
    built_with = [import_module(name).show_config("dicts")["Build Dependencies"] for name in ("numpy", "scipy")]
    # threadpoolctl does not see Apple's BLAS. The workers get its limit through their environment.
    if any("accelerate" in str(build["blas"]).lower() for build in built_with):
        found.append(f"accelerate, threads: {threads}")
    return found


def _is_another_packages(library: Path) -> bool:
    """Whether this BLAS came in the wheel of a package that only a plugin or the calling program uses."""
    for folder in library.parents:
        if folder.parent.name in ("site-packages", "dist-packages"):
            return not folder.name.startswith(_BLAS_USERS)
    return False


def _commit() -> str:
    root = PACKAGE.parents[1]
    if not (root / ".git").exists():
        return ""
    changed = output_of("git", "-C", str(root), "status", "--porcelain", "bench")
    return output_of("git", "-C", str(root), "rev-parse", "--short", "HEAD") + ("+changes" if changed else "")
