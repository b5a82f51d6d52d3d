"""A cell: one method on one problem of one size, with every setting that decides its result."""

from typing import Any, Literal, Self, TypeAlias

from pydantic import BaseModel, ConfigDict, Field

from gavebench.parameters.formulas import QUANTITIES, names_in
from gavebench.parameters.grids import combinations, grid_values
from gavebench.store.notation import settings_text

Value: TypeAlias = bool | int | float | str
Parameters: TypeAlias = dict[str, Value]
Search: TypeAlias = Literal["guided", "exhaustive"]


class Model(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


class Grid(Model):
    start: int | float
    stop: int | float
    step: int | float


class Formula(Model):
    formula: str


Values: TypeAlias = Grid | Formula | list[Value] | Value


def listed(values: Values) -> list[Value]:
    """A formula has no values until a problem and a point are known."""
    if isinstance(values, Grid):
        return list(grid_values(values.start, values.stop, values.step))
    if isinstance(values, Formula):
        return []
    return values if isinstance(values, list) else [values]


class Uniform(Model):
    low: float
    high: float
    seed: int


class Normal(Model):
    mean: float
    deviation: float
    seed: int


Entries: TypeAlias = list[float] | Uniform | Normal
"""Of a vector: a pattern that repeats, or random numbers."""


class FromZ(Model):
    z: Entries | Literal["inverse"]


StartSpec: TypeAlias = Entries | Literal["inverse"] | FromZ


def is_random(vector: StartSpec | None) -> bool:
    return isinstance(vector.z if isinstance(vector, FromZ) else vector, Uniform | Normal)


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
    solution: Entries | None = None
    rhs: Entries | None = None
    digest: str = ""
    """Of the files' numbers, or of the user's code that defines the family."""
    n: int = 0
    instances: int = 1
    """Each has the next seed: of the family if it is `seeded`, and of any random vector."""
    seeded: bool = True
    index: int = Field(default=0, exclude=True)
    """Which instance this is."""
    folder: str = Field(default="", exclude=True)
    """What `files` are relative to. Never stored: results name no path of the machine."""

    @property
    def identity(self) -> tuple[Any, ...]:
        return *self.description, self.digest, self.index

    @property
    def description(self) -> tuple[Any, ...]:
        """What a reader would call the same problem, whatever code built it."""
        subject = self.family or self.digest, tuple(sorted(self.parameters.items()))
        return *subject, self.size, self.instances, repr(self.solution), repr(self.rhs)

    @property
    def size_label(self) -> str:
        return f"{self.size}²" if self.size is not None and self.size**2 == self.n else str(self.n)

    def instance(self, index: int) -> Self:
        if self.instances == 1:
            return self
        changes: dict[str, Any] = {"instances": 1}
        if self.seeded:
            changes["parameters"] = self.parameters | {"seed": int(self.parameters.get("seed", 0)) + index}
        if is_random(self.solution) or is_random(self.rhs):
            changes["index"] = index
        return self.model_copy(update=changes)


class MethodSpec(Model):
    name: str
    label: str
    digest: str = ""
    """Of the user's code that defines the method."""
    math: str = ""
    may_fail: bool = False
    iterates_on_x: bool = True
    has_conditions: bool = False
    """Whether the sufficient conditions are about it."""


class Published(Model):
    """One printed row. Its numbers stay text, since their digits say how closely they are to be met."""

    parameters: Parameters = {}
    it: str | None = None
    res: str | None = None
    cpu: str | None = None
    failed: bool = False
    solved: tuple[float, int] | None = None
    """So many of so many instances."""
    it_offset: int = 0
    line: int = 0


class Cell(Model):
    table: int
    case: Parameters = {}
    """The problem's parameters that vary within the table."""
    problem: ProblemSpec
    method: MethodSpec
    parameters: dict[str, Values] = {}
    """The method's, in the order that breaks ties."""
    matrix_digests: dict[str, str] = {}
    """Of the parameters whose value is a file's name."""
    matrices: dict[str, Any] = Field(default={}, exclude=True, repr=False)
    start: StartSpec | None = None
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
    def axes(self) -> dict[str, Values]:
        """The parameters that a point is made of: all but those that follow from a formula."""
        return {name: values for name, values in self.parameters.items() if not isinstance(values, Formula)}

    @property
    def swept(self) -> list[str]:
        return [name for name, values in self.parameters.items() if isinstance(values, Grid | list)]

    @property
    def fixed(self) -> Parameters:
        return {name: value for name, value in self.parameters.items() if not isinstance(value, Grid | Formula | list)}

    @property
    def formulas(self) -> dict[str, str]:
        return {name: value.formula for name, value in self.parameters.items() if isinstance(value, Formula)}

    @property
    def quantities(self) -> list[str]:
        """The norms and eigenvalues that its formulas name."""
        used: set[str] = set()
        for formula in self.formulas.values():
            used |= names_in(formula)
        return [name for name in QUANTITIES if name in used]

    def choices(self) -> list[Parameters]:
        return combinations({name: listed(values) for name, values in self.axes.items()})

    def without_published(self) -> Self:
        return self.model_copy(update={"published": []})

    @property
    def basis(self) -> dict[str, Any]:
        """What the result at any one point depends on, by the words that tell the user of a change in it."""
        return {
            "the problem": self.problem.identity,
            "the method": (self.method.name, self.method.digest),
            "a formula": self.formulas,
            "a parameter's file": self.matrix_digests,
            "the start": self.start,
            "the stopping rule": self.stopping,
            "the back end": self.backend,
        }
