"""The sentence of setup.tex on the machine and its software."""

from gavebench.parameters.notation import count
from gavebench.report.document import joined
from gavebench.report.formats.latex_text import escape
from gavebench.report.machines import cores_text, memory_text, system_text
from gavebench.store import Machine, RunInfo

_LIBRARIES = {"numpy": "NumPy", "scipy": "SciPy", "cvxopt": "CVXOPT", "numba": "Numba", "pyamg": "PyAMG"}
# A run with less than this share of the installed memory was limited. Firmware, kernel and graphics alone leave more.
_LIMITED_MEMORY = 0.75


def machine_sentence(info: RunInfo) -> str:
    """Say, in LaTeX, on which computer and with which software a run was made."""
    machine = info.machine
    sentence = f"The experiments ran on {_computer(machine)}"
    details = [text for text in (_hardware(machine), _limits(machine)) if text]
    if details:
        sentence += f" ({'; '.join(details)})"
    if machine.system:
        sentence += f" under {system_text(machine)}"
    sentence += f", with {joined(_software(info))}."
    return escape(sentence, may_wrap=True)


def _computer(machine: Machine) -> str:
    if not machine.hardware.is_virtual:
        return machine.cpu or "a computer"
    if machine.cpu:
        return f"a virtual machine on {machine.cpu}"
    return "a virtual machine"


def _hardware(machine: Machine) -> str:
    """Describe the cores and the memory, as far as they are known."""
    parts = cores_text(machine)
    if machine.hardware.memory:
        parts.append(f"{memory_text(machine.hardware.memory)} of memory")
    return ", ".join(parts)


def _limits(machine: Machine) -> str:
    """Describe the part of the machine that a container or a batch job was given. It is empty for the whole machine."""
    installed = machine.hardware
    limits = []
    if machine.cores and installed.threads and machine.cores < installed.threads:
        limits.append(count(machine.cores, "logical processor"))
    if machine.memory and installed.memory and machine.memory < _LIMITED_MEMORY * installed.memory:
        limits.append(memory_text(machine.memory))
    if not limits:
        return ""
    return f"limited to {joined(limits)}"


def _software(info: RunInfo) -> list[str]:
    software = [f"gavebench {info.code.version}"]
    if info.machine.python:
        software.append(info.machine.python)
    for library, version in info.machine.libraries.items():
        if version != "absent":
            name = _LIBRARIES.get(library, library)
            software.append(f"{name} {version}")
    return software
