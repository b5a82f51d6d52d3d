"""A cell: one method on one problem of one size, with every setting that decides its result."""

from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from gavebench.store.fields import AnyCase, Model, Number, Parameter, Whole

MOST_GRID_POINTS = 100_000
Search = Annotated[Literal["guided", "exhaustive"], AnyCase]


class Grid(Model):
    start: Number = Field(default=0.1, ge=0)
    stop: Number = 30.0
    step: Number = Field(default=0.1, gt=0)

    @model_validator(mode="after")
    def _check_extent(self) -> Self:
        if self.stop < self.start:
            raise ValueError(f"stop ({self.stop:g}) is below start ({self.start:g})")
        if (count := (self.stop - self.start) / self.step + 1) > MOST_GRID_POINTS:
            raise ValueError(f"the grid has {count:.3g} points, and the limit is {MOST_GRID_POINTS:,}")
        return self

    def values(self) -> list[float]:
        count = int((self.stop - self.start) / self.step + 1e-9) + 1
        return sorted({float(f"{self.start + index * self.step:.12g}") for index in range(count)})


Omega = Annotated[
    Annotated[Grid, Tag("<grid>")] | Annotated[Number, Field(ge=0), Tag("<fixed>")],
    Discriminator(lambda value: "<grid>" if isinstance(value, dict | Grid) else "<fixed>"),
]


class Stopping(Model):
    tol: Number = Field(default=1e-7, gt=0, lt=1)
    max_iter: Whole = Field(default=5000, ge=1, le=10_000_000)
    time_limit: Number | None = Field(default=None, gt=0, le=1e7)


class ProblemSpec(Model):
    """Enough to build a problem again: a family with its size, or files."""

    family: str | None = None
    size: int | None = None
    parameters: dict[str, Parameter] = {}
    files: dict[str, str] = {}
    digest: str = ""
    """Of the files' numbers, or of the plugin that defines the family."""
    n: int = 0
    folder: str = Field(default="", exclude=True)
    """What `files` are relative to. Never stored: results name no path of the machine."""

    @property
    def identity(self) -> tuple[Any, ...]:
        return self.size, *self.identity_at_any_size

    @property
    def identity_at_any_size(self) -> tuple[Any, ...]:
        return self.family, tuple(sorted(self.parameters.items())), self.digest

    @property
    def size_label(self) -> str:
        return f"{self.size}²" if self.size is not None and self.size**2 == self.n else str(self.n)


class MethodSpec(Model):
    name: str
    label: str
    digest: str = ""
    """Of the plugin that defines the method."""


class Published(Model):
    """One printed cell."""

    omega: Number = Field(ge=0)
    it: Whole
    cpu: Number = Field(gt=0)
    res: Number


class Cell(Model):
    table: int
    problem: ProblemSpec
    method: MethodSpec
    omega: Omega | None
    """A grid to sweep, a fixed value, or None for a method without ω."""
    stopping: Stopping
    backend: str
    threads: int
    published: Published | None = None

    @property
    def key(self) -> str:
        return f"{self.table}/{self.problem.n}/{self.method.label}"

    @property
    def name(self) -> str:
        return f"Table {self.table}, n = {self.problem.size_label}, {self.method.label}"

    @property
    def settings(self) -> dict[str, Any]:
        """Stored work serves this cell only if all of these are the same."""
        return {
            "problem": self.problem.identity,
            "method": (self.method.name, self.method.digest),
            "omega": self.omega,
            **self.stopping.model_dump(),
            "backend": self.backend,
            "threads": self.threads,
        }
