"""The machine behind a run, as text."""

from gavebench.parameters.notation import count
from gavebench.results.accuracy import Yardstick
from gavebench.store import Machine, RunInfo
from gavebench.store.info import Software


def machine_text(machine: Machine) -> str:
    processor = machine.processor
    model = f"family {processor['family']}, model {processor.get('model')}" if "family" in processor else ""
    parts = [machine.cpu or "unknown", model, *cores_text(machine), system_text(machine)]
    return ", ".join(part for part in parts if part)


def cores_text(machine: Machine) -> list[str]:
    """The machine's cores and threads, as far as they are known."""
    cores = machine.hardware.cores
    threads = machine.hardware.threads
    if not threads:
        return [count(machine.cores, "usable logical processor")] if machine.cores else []
    if cores and cores < threads:
        return [count(cores, "core"), count(threads, "thread")]
    if machine.hardware.is_virtual:  # it may show each thread of its host as a core
        return [count(threads, "virtual core")]
    return [count(cores, "core")] if cores else [count(threads, "logical processor")]


def system_text(machine: Machine) -> str:
    if machine.system_name:
        architecture = machine.system.rpartition(" ")[2]
        return f"{machine.system_name} {architecture}"
    # Before format 6, Windows 11 may have been recorded as Windows 10.
    return machine.system.replace("Windows 10 ", "Windows ")


def memory_text(size: int) -> str:
    return f"{round(size / 2**30, 1):g} GiB"


def yardstick_text(yardstick: Yardstick | None) -> str:
    return (
        f"{1e3 * yardstick.typical:.2f} ms ({1e3 * yardstick.low:.2f}–{1e3 * yardstick.high:.2f})" if yardstick else ""
    )


def _software_text(software: Software) -> str:
    libraries = [f"{name} {version}" for name, version in software.libraries.items()]
    return ", ".join([f"gavebench {software.version}", *libraries])


def machine_facts(info: RunInfo) -> dict[str, str]:
    machine, code = info.machine, info.code
    return {
        "Label": machine.label,
        "CPU": machine.cpu,
        "Processor": ", ".join(f"{name} {value}" for name, value in machine.processor.items()),
        "Cores": ", ".join(cores_text(machine)) if machine.hardware.threads else "",
        "Usable logical processors": str(machine.cores or ""),
        "Installed memory": memory_text(machine.hardware.memory) if machine.hardware.memory else "",
        "Usable memory": memory_text(machine.memory) if machine.memory else "",
        "System": system_text(machine),
        "Python": machine.python,
        "Libraries": ", ".join(f"{name} {version}" for name, version in machine.libraries.items()),
        "Some sweeps are from": "; ".join(map(_software_text, info.earlier_software)),
        "BLAS": "; ".join(machine.blas),
        "Timing threads": ", ".join(map(str, sorted({cell.threads for cell in info.cells} - {0}))),
        "Load at each start": ", ".join(str(start.load) for start in info.starts if start.load is not None),
        "Code": code.version
        and ", ".join(filter(None, [f"gavebench {code.version}", code.commit, f"digest {code.digest}"])),
    }
