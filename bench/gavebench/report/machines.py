"""The machine behind a run, as text."""

from gavebench.parameters.notation import count
from gavebench.results.accuracy import Yardstick
from gavebench.store import Machine, RunInfo


def machine_text(machine: Machine) -> str:
    processor = machine.processor
    model = f"family {processor['family']}, model {processor.get('model')}" if "family" in processor else ""
    parts = machine.cpu or "unknown", model, machine.cores and count(machine.cores, "core"), machine.system
    return ", ".join(str(part) for part in parts if part)


def yardstick_text(yardstick: Yardstick | None) -> str:
    return (
        f"{1e3 * yardstick.typical:.2f} ms ({1e3 * yardstick.low:.2f}–{1e3 * yardstick.high:.2f})" if yardstick else ""
    )


def machine_facts(info: RunInfo) -> dict[str, str]:
    machine, code = info.machine, info.code
    return {
        "Label": machine.label,
        "CPU": machine.cpu,
        "Processor": ", ".join(f"{name} {value}" for name, value in machine.processor.items()),
        "Usable cores": str(machine.cores or ""),
        "Memory": f"{machine.memory / 2**30:.1f} GiB" if machine.memory else "",
        "System": machine.system,
        "Python": machine.python,
        "Libraries": ", ".join(f"{name} {version}" for name, version in machine.libraries.items()),
        "BLAS": "; ".join(machine.blas),
        "Timing threads": ", ".join(map(str, sorted({cell.threads for cell in info.cells} - {0}))),
        "Load at each start": ", ".join(str(start.load) for start in info.starts if start.load is not None),
        "Code": code.version
        and ", ".join(filter(None, [f"gavebench {code.version}", code.commit, f"digest {code.digest}"])),
    }
