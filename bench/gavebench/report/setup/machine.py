"""The sentence of setup.tex on the machine and its software."""

from gavebench.parameters.notation import count
from gavebench.report.document import joined
from gavebench.report.formats.latex_text import escape
from gavebench.store import RunInfo

_LIBRARIES = {"numpy": "NumPy", "scipy": "SciPy", "cvxopt": "CVXOPT", "numba": "Numba"}


def machine_sentence(info: RunInfo) -> str:
    machine = info.machine
    parts = [count(machine.cores, "core")] if machine.cores else []
    if machine.memory:
        parts.append(f"{machine.memory / 2**30:.0f} GiB of memory")
    hardware = (machine.cpu or "an unnamed processor") + (f" ({', '.join(parts)})" if parts else "")
    software = [f"gavebench {info.code.version}", machine.python]
    software += [f"{_LIBRARIES.get(name, name)} {each}" for name, each in machine.libraries.items() if each != "absent"]
    system = f" under {machine.system}" if machine.system else ""
    return escape(f"The experiments ran on {hardware}{system}, with {joined(filter(None, software))}.", may_wrap=True)
