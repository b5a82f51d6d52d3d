"""The machine that a run was made on."""

from gavebench.config.values import Model


class Machine(Model):
    label: str = ""
    id: str = ""
    """A hash of what the system identifies itself by."""
    host: str = ""
    """A hash of its name. It counts only beside a run before format 5, which has no `id`."""
    cpu: str = ""
    processor: dict[str, str] = {}
    """Its family, model, stepping and caches."""
    cores: int | None = None
    memory: int | None = None
    system: str = ""
    python: str = ""
    libraries: dict[str, str] = {}
    blas: list[str] = []

    def differences(self, other: "Machine") -> list[str]:
        """The facts that are known of both, and differ. With none, they count as one machine."""
        ours, theirs = self._facts(), other._facts()
        if self.id and other.id:
            del ours["host name"]
        return [name for name, value in ours.items() if value and theirs.get(name) and theirs[name] != value]

    def _facts(self) -> dict[str, object]:
        return {
            "identity": self.id,
            "host name": self.host,
            "processor": self.cpu,
            **{f"processor's {name}": value for name, value in self.processor.items()},
            "number of cores": self.cores,
            "memory": self.memory,
            "system": self.system,
            "Python": self.python,
            "libraries": self.libraries,
            "BLAS": {each.partition(", threads")[0] for each in self.blas},  # the threads are a setting of the run
        }
