"""The machine behind a run, as text."""

from gavebench.store.records import RunInfo


def machine_facts(info: RunInfo) -> dict[str, str]:
    machine, code = info.machine, info.code
    return {
        "Label": machine.label,
        "CPU": machine.cpu,
        "Usable cores": str(machine.cores or ""),
        "Memory": f"{machine.memory / 2**30:.1f} GiB" if machine.memory else "",
        "System": machine.system,
        "Python": machine.python,
        "Libraries": ", ".join(f"{name} {version}" for name, version in machine.libraries.items()),
        "BLAS": "; ".join(machine.blas),
        "Timing threads": ", ".join(map(str, sorted({cell.threads for cell in info.cells}))),
        "Load at each start": ", ".join(str(start.load) for start in info.starts if start.load is not None),
        "Code": ", ".join(filter(None, [f"gavebench {code.version}", code.commit, f"digest {code.digest}"])),
    }
