"""The machine that a run was made on."""

import math
import operator
from collections.abc import Callable
from typing import Any

from gavebench.config.values import Model

_SAME_MEMORY = 0.1  # the share that firmware and the kernel keep for themselves changes with an update


class Hardware(Model):
    """The whole machine as a paper describes it, whatever part of it a run may use. None is for what is not known."""

    cores: int | None = None
    threads: int | None = None
    memory: int | None = None
    """The bytes that are installed."""
    is_virtual: bool = False


class Machine(Model):
    label: str = ""
    id: str = ""
    """A hash of what the system identifies itself by. Empty if that cannot be read."""
    host: str = ""
    """A hash of its name. It counts only if one of two runs has no `id`."""
    cpu: str = ""
    processor: dict[str, str] = {}
    """Its family, model, stepping and caches."""
    cores: int | None = None
    """The logical processors that the run could use. A core with two threads counts twice."""
    memory: int | None = None
    """The bytes that the run could use."""
    hardware: Hardware = Hardware()
    system: str = ""
    """The kernel's name, release and architecture."""
    system_name: str = ""
    """The system as its users know it, such as "Windows 11" or "macOS 14.5"."""
    python: str = ""
    libraries: dict[str, str] = {}
    blas: list[str] = []

    def differences(self, other: "Machine") -> list[str]:
        """The facts that are known of both, and differ. With none, they count as one machine."""
        ours = self._facts()
        theirs = other._facts()
        if self.id and other.id:
            del ours["host name"]
        known = [name for name in ours if ours[name] and theirs.get(name)]
        return [name for name in known if not _AGREES.get(name, operator.eq)(ours[name], theirs[name])]

    def _facts(self) -> dict[str, object]:
        return {
            "identity": self.id,
            "host name": self.host,
            "processor": self.cpu,
            **{f"processor's {name}": value for name, value in self.processor.items()},
            "number of cores": self.cores,
            "memory": self.memory,
            "system": self.system.split(),
            "Python": self.python,
            "libraries": self.libraries,
            "BLAS": {each.partition(", threads")[0] for each in self.blas},  # the threads are a setting of the run
        }


def _is_same_memory(ours: int, theirs: int) -> bool:
    return math.isclose(ours, theirs, rel_tol=_SAME_MEMORY)


def _is_same_system(ours: list[str], theirs: list[str]) -> bool:
    """The first word is its name and the last its architecture. An update changes only the release between them."""
    return ours[0] == theirs[0] and ours[-1] == theirs[-1]


def _is_same_blas(ours: set[str], theirs: set[str]) -> bool:
    """A plugin or a notebook may have loaded one more, which replaces none."""
    return ours <= theirs or theirs <= ours


def _is_same_libraries(ours: dict[str, str], theirs: dict[str, str]) -> bool:
    """An earlier release noted fewer of them."""
    return all(theirs.get(name, version) == version for name, version in ours.items())


_AGREES: dict[str, Callable[[Any, Any], bool]] = {
    "memory": _is_same_memory,
    "system": _is_same_system,
    "BLAS": _is_same_blas,
    "libraries": _is_same_libraries,
}
