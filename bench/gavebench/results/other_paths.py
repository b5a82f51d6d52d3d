"""Why a built-in method may take other steps here than it took for a run's author, apart from rounding.

This rests on what the run says of itself. So it can only make a cell "not checked", and never makes one agree.
"""

from collections.abc import Callable
from typing import TypeAlias

from gavebench.methods.revisions import may_solve_otherwise
from gavebench.store import Cell, RunInfo

HasPackage: TypeAlias = Callable[[str], bool]
"""Whether an optional package can be used here."""

# These methods choose their algorithm by the packages at hand. For all others a package only changes the rounding.
_PACKAGES = {"auto": ("numba", "cvxopt", "pyamg"), "multilevel": ("pyamg",)}


def is_of_other_release(cell: Cell, info: RunInfo) -> bool:
    """Whether the cell's method is built in, and may have taken other steps in the release that made the run."""
    return not cell.method.digest and may_solve_otherwise(cell.method.name, cell.stopping.test, info.code.version)


def packages_only_there(cell: Cell, info: RunInfo, has: HasPackage) -> list[str]:
    """Name the packages that decide the cell's path, that are missing here, and that the author may have had."""
    return [name for name in _packages_of(cell) if not _was_absent(name, info) and not has(name)]


def packages_only_here(cell: Cell, info: RunInfo, has: HasPackage) -> list[str]:
    """Name the packages that decide the cell's path, that are installed here, and that the author lacked."""
    return [name for name in _packages_of(cell) if _was_absent(name, info) and has(name)]


def _packages_of(cell: Cell) -> tuple[str, ...]:
    if cell.method.digest:
        return ()  # it is a user's method, whatever its name
    return _PACKAGES.get(cell.method.name, ())


def _was_absent(package: str, info: RunInfo) -> bool:
    return info.machine.libraries.get(package) == "absent"
