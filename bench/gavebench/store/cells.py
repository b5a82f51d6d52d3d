"""A cell: one method on one problem of one size, with every setting that decides its result."""

from typing import Any, Literal, Self, TypeAlias

from pydantic import BaseModel, ConfigDict, Field

from gavebench.grids import combinations, grid_values
from gavebench.store.notation import settings_text

Value: TypeAlias = bool | int | float | str
Parameters: TypeAlias = dict[str, Value]
Search: TypeAlias = Literal["guided", "exhaustive"]


class Model(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class Grid(Model):
    start: int | float
    stop: int | float
    step: int | float


Values: TypeAlias = Grid | list[Value] | Value


def listed(values: Values) -> list[Value]:
    if isinstance(values, Grid):
        return list(grid_values(values.start, values.stop, values.step))
    return values if isinstance(values, list) else [values]


class RandomStart(Model):
    low: float
    high: float
    seed: int


class Stopping(Model):
    test: str = "relative"
    tol: float
    max_iter: int
    time_limit: float | None = None


class ProblemSpec(Model):
    """Enough to build a problem again: a family with its size, or files."""

    family: str | None = None
    size: int | None = None
    parameters: Parameters = {}
    files: dict[str, str] = {}
    digest: str = ""
    """Of the files' numbers, or of the plugin that defines the family."""
    n: int = 0
    instances: int = 1
    """Of a random problem. Each has the seed after the last one's."""
    folder: str = Field(default="", exclude=True)
    """What `files` are relative to. Never stored: results name no path of the machine."""

    @property
    def identity(self) -> tuple[Any, ...]:
        return self.size, *self.identity_at_any_size

    @property
    def identity_at_any_size(self) -> tuple[Any, ...]:
        return self.family, tuple(sorted(self.parameters.items())), self.digest, self.instances

    @property
    def size_label(self) -> str:
        return f"{self.size}²" if self.size is not None and self.size**2 == self.n else str(self.n)

    def instance(self, index: int) -> Self:
        if self.instances == 1:
            return self
        seeded = self.parameters | {"seed": int(self.parameters.get("seed", 0)) + index}
        return self.model_copy(update={"parameters": seeded, "instances": 1})


class MethodSpec(Model):
    name: str
    label: str
    digest: str = ""
    """Of the plugin that defines the method."""


class Published(Model):
    """One printed row. Its numbers stay text, since their digits say how closely they are to be met."""

    parameters: Parameters = {}
    it: str | None = None
    res: str | None = None
    cpu: str | None = None
    failed: bool = False


class Cell(Model):
    table: int
    case: Parameters = {}
    """The problem's parameters that vary within the table."""
    problem: ProblemSpec
    method: MethodSpec
    parameters: dict[str, Values] = {}
    """The method's, in the order that breaks ties."""
    start: list[float] | RandomStart | None = None
    stopping: Stopping
    backend: str
    threads: int
    whole_curve: bool = False
    """Whether a table shows IT at every point, so that none may be cut short."""
    published: list[Published] = []

    @property
    def key(self) -> str:
        case = "".join(f"{name}={value}/" for name, value in self.case.items())
        return f"{self.table}/{case}{self.problem.n}/{self.method.label}"

    @property
    def place(self) -> tuple[int, str, int]:
        """The same for all methods on one problem."""
        return self.table, settings_text(self.case), self.problem.n

    @property
    def name(self) -> str:
        parts = f"Table {self.table}", settings_text(self.case), f"n = {self.problem.size_label}", self.method.label
        return ", ".join(filter(None, parts))

    @property
    def swept(self) -> list[str]:
        return [name for name, values in self.parameters.items() if isinstance(values, Grid | list)]

    @property
    def fixed(self) -> Parameters:
        return {name: value for name, value in self.parameters.items() if not isinstance(value, Grid | list)}

    def choices(self) -> list[Parameters]:
        return combinations({name: listed(values) for name, values in self.parameters.items()})

    def without_published(self) -> Self:
        return self.model_copy(update={"published": []})

    @property
    def settings(self) -> dict[str, Any]:
        """Stored work serves this cell only if all of these are the same."""
        return {
            "problem": self.problem.identity,
            "method": (self.method.name, self.method.digest),
            **self.parameters,
            "the list of parameters": list(self.parameters),
            "start": self.start,
            **self.stopping.model_dump(),
            "backend": self.backend,
            "threads": self.threads,
            "the need for IT at every point": self.whole_curve,
        }
