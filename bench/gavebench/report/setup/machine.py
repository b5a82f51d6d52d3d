"""The sentence of setup.tex on the machine and its software."""

from gavebench.parameters.notation import count
from gavebench.report.document import joined
from gavebench.report.formats.latex_text import escape
from gavebench.report.machines import cores_text, memory_text, system_text
from gavebench.store import Machine, RunInfo

_LIBRARIES = {"numpy": "NumPy", "scipy": "SciPy", "cvxopt": "CVXOPT", "numba": "Numba", "pyamg": "PyAMG"}
_LIMITED_MEMORY = 0.75  # of what is installed. The firmware, the kernel and the graphics alone leave more


def machine_sentence(info: RunInfo) -> str:
    machine = info.machine
    computer = machine.cpu or "a computer"
    parts = cores_text(machine)
    if machine.hardware.memory:
        parts.append(f"{memory_text(machine.hardware.memory)} of memory")
    facts = [", ".join(parts), _limits(machine)]
    if machine.hardware.is_virtual:
        computer = f"a virtual machine on {machine.cpu}" if machine.cpu else "a virtual machine"
    if any(facts):
        computer += f" ({'; '.join(filter(None, facts))})"
    software = [f"gavebench {info.code.version}", machine.python]
    software += [f"{_LIBRARIES.get(name, name)} {each}" for name, each in machine.libraries.items() if each != "absent"]
    system = f" under {system_text(machine)}" if machine.system else ""
    return escape(f"The experiments ran on {computer}{system}, with {joined(filter(None, software))}.", may_wrap=True)


def _limits(machine: Machine) -> str:
    """The part of the machine that a container or a batch job was given."""
    whole = machine.hardware
    limits = []
    if machine.cores and whole.threads and machine.cores < whole.threads:
        limits.append(count(machine.cores, "logical processor"))
    if machine.memory and whole.memory and machine.memory < _LIMITED_MEMORY * whole.memory:
        limits.append(memory_text(machine.memory))
    return f"limited to {' and '.join(limits)}" if limits else ""
