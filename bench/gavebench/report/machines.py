"""The machine behind a run, as text."""

from gavebench.parameters.notation import count
from gavebench.report.document import comma_separated
from gavebench.results.accuracy import Yardstick
from gavebench.store import Machine, RunInfo
from gavebench.store.info import Code, Software


def machine_text(machine: Machine) -> str:
    """Describe the processor, the cores and the system in one line."""
    processor = machine.processor
    model = ""
    if "family" in processor:
        model = f"family {processor['family']}, model {processor.get('model')}"
    return comma_separated(machine.cpu or "unknown", model, *cores_text(machine), system_text(machine))


def cores_text(machine: Machine) -> list[str]:
    """Count the machine's cores and threads as far as they are known, as in ["4 cores", "8 threads"]."""
    cores = machine.hardware.cores
    threads = machine.hardware.threads
    if not threads:
        if not machine.cores:
            return []
        return [count(machine.cores, "usable logical processor")]
    if cores and cores < threads:
        return [count(cores, "core"), count(threads, "thread")]
    if machine.hardware.is_virtual:  # it may show each thread of its host as a core
        return [count(threads, "virtual core")]
    if cores:
        return [count(cores, "core")]
    return [count(threads, "logical processor")]


def system_text(machine: Machine) -> str:
    """Name the operating system and the architecture."""
    if machine.system_name:
        architecture = machine.system.split(" ")[-1]
        return f"{machine.system_name} {architecture}"
    # Before format 6, Windows 11 may have been recorded as Windows 10.
    return machine.system.replace("Windows 10 ", "Windows ")


def memory_text(size: int) -> str:
    """Write a number of bytes in GiB."""
    return f"{round(size / 2**30, 1):g} GiB"


def yardstick_text(yardstick: Yardstick | None) -> str:
    """Give the yardstick's typical time with its range. The text is empty for a run that has no yardstick."""
    if yardstick is None:
        return ""
    return f"{1e3 * yardstick.typical:.2f} ms ({1e3 * yardstick.low:.2f}–{1e3 * yardstick.high:.2f})"


def machine_facts(info: RunInfo) -> dict[str, str]:
    """Return the rows of the table of a machine. Every run has the same keys, and what is not known is empty."""
    machine = info.machine
    cores = cores_text(machine) if machine.hardware.threads else []
    installed_memory = memory_text(machine.hardware.memory) if machine.hardware.memory else ""
    usable_memory = memory_text(machine.memory) if machine.memory else ""
    timing_threads = sorted({cell.threads for cell in info.cells if cell.threads})
    loads = [start.load for start in info.starts if start.load is not None]
    return {
        "Label": machine.label,
        "CPU": machine.cpu,
        "Processor": ", ".join(f"{name} {value}" for name, value in machine.processor.items()),
        "Cores": ", ".join(cores),
        "Usable logical processors": str(machine.cores or ""),
        "Installed memory": installed_memory,
        "Usable memory": usable_memory,
        "System": system_text(machine),
        "Python": machine.python,
        "Libraries": _libraries_text(machine.libraries),
        "Some sweeps are from": "; ".join(_software_text(software) for software in info.earlier_software),
        "BLAS": "; ".join(machine.blas),
        "Timing threads": ", ".join(map(str, timing_threads)),
        "Load at each start": ", ".join(map(str, loads)),
        "Code": _code_text(info.code),
    }


def _libraries_text(versions: dict[str, str]) -> str:
    return ", ".join(f"{name} {version}" for name, version in versions.items())


def _software_text(software: Software) -> str:
    return comma_separated(f"gavebench {software.version}", _libraries_text(software.libraries))


def _code_text(code: Code) -> str:
    if not code.version:
        return ""
    return comma_separated(f"gavebench {code.version}", code.commit, f"digest {code.digest}")
