"""A cell: one method on one problem of one size, with every setting that decides its result."""

from typing import Any, Self, TypeAlias

from pydantic import Field

from gavebench.config.schema import Stopping
from gavebench.config.values import Entries, Formula, Grid, Model, Parameters, Start, Values, is_random, listed
from gavebench.parameters.formulas import QUANTITIES, names_in
from gavebench.parameters.grids import combinations
from gavebench.parameters.notation import SHOWN_DIGITS, settings_text
from gavebench.printed.published import PublishedValues

Place: TypeAlias = tuple[int, str, int]


class ProblemSpec(Model):
    """Enough to build a problem again: a family with its size, or files."""

    family: str | None = None
    size: int | None = None
    parameters: Parameters = {}
    defaults: Parameters = {}
    """Of the family's other parameters."""
    files: dict[str, str] = {}
    solution: Entries | None = None
    rhs: Entries | None = None
    digest: str = ""
    """Of the data, if that comes from files or from a user's family."""
    has_old_digest: bool = False
    """Until format 5, a family's digest was made in another way."""
    n: int = 0
    instances: int = 1
    """Each has the next seed: of the family if it is `seeded`, and of any random vector."""
    seeded: bool = True
    index: int = Field(default=0, exclude=True)
    """Which instance this is."""
    fingerprint: dict[str, float] = Field(default={}, exclude=True)
    """Of the first instance of a user's family, as the planning built it."""
    paths: dict[str, str] = Field(default={}, exclude=True)
    """Where `files` are. Never stored: results name no path of the machine."""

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
    """Of the user's code that defines the method. Empty for a built-in one."""
    defaults: Parameters = {}
    """Of the parameters that the config does not give."""
    math: str = ""
    may_fail: bool = False
    iterates_on_x: bool = True
    has_shift: bool = False
    """Whether it is built in, and its ω stands for a matrix Ω."""
    has_conditions: bool = False
    """Whether the sufficient conditions are about it."""
    is_whole: bool = False
    """Whether it owns its loop. IT is then its own count, and it has no history."""
    language: str = "python"
    has_own_start: bool = False
    has_own_tol: bool = False


class Cell(Model):
    table: int
    case_label: str = ""
    case: Parameters = {}
    """The problem's parameters that vary within the table."""
    case_digits: int = Field(default=SHOWN_DIGITS, exclude=True)
    """Enough to tell the table's cases apart in print."""
    problem: ProblemSpec
    method: MethodSpec
    parameters: dict[str, Values] = {}
    """The method's, in the order that breaks ties."""
    matrix_digests: dict[str, str] = {}
    """Of the parameters whose value is a file's name."""
    matrices: dict[str, Any] = Field(default={}, exclude=True, repr=False)
    start: Start | None = None
    stopping: Stopping
    test_digest: str = ""
    measure_digests: dict[str, str] = {}
    """Of the user's measures that its table shows."""
    shown_quantities: list[str] = []
    minimize: str = "it"
    backend: str
    threads: int
    repeats: int = 1
    """The fewest timed rounds that it is to have."""
    whole_curve: bool = False
    """Whether a table shows IT at every point, so that none may be cut short."""
    published: list[PublishedValues] = []

    @property
    def case_key(self) -> str:
        """What a case is known by. Its text may be rounded."""
        label = f"{self.case_label!r}/" if self.case_label else ""
        return label + "".join(f"{name}={value}/" for name, value in self.case.items())

    @property
    def key(self) -> str:
        return f"{self.table}/{self.case_key}{self.problem.n}/{self.method.label}"

    @property
    def case_text(self) -> str:
        return ", ".join(filter(None, [self.case_label, settings_text(self.case, self.case_digits)]))

    @property
    def case_place(self) -> tuple[int, str]:
        """The same for all sizes and methods of one case."""
        return self.table, self.case_key

    @property
    def place(self) -> Place:
        """The same for all methods on one problem."""
        return self.table, self.case_key, self.problem.n

    @property
    def line(self) -> tuple[int, str, str]:
        """The same for one method on one case at all sizes."""
        return self.table, self.case_key, self.method.label

    @property
    def problem_name(self) -> str:
        return ", ".join(filter(None, [f"Table {self.table}", self.case_text, f"n = {self.problem.size_label}"]))

    @property
    def name(self) -> str:
        return f"{self.problem_name}, {self.method.label}"

    def name_at(self, parameters: Parameters | None) -> str:
        return ", ".join(filter(None, [self.name, settings_text(parameters)]))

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
        """The norms and eigenvalues that its formulas name, or that its table shows."""
        used = set(self.shown_quantities).union(*map(names_in, self.formulas.values()))
        return [name for name in QUANTITIES if name in used]

    @property
    def steps_use_user_code(self) -> bool:
        return bool(self.method.digest or self.test_digest)

    @property
    def solves_use_user_code(self) -> bool:
        return self.steps_use_user_code or bool(self.problem.family and self.problem.digest)

    @property
    def uses_user_code(self) -> bool:
        return self.solves_use_user_code or bool(self.measure_digests)

    def choices(self) -> list[Parameters]:
        return combinations({name: listed(values) for name, values in self.axes.items()})

    @property
    def basis(self) -> dict[str, Any]:
        """What the result at any one point depends on, by the words that tell the user of a change in it."""
        return {
            "the problem": self.problem.identity,
            "the method": (self.method.name, self.method.digest),
            "a formula": self.formulas,
            "a parameter's file": self.matrix_digests,
            "the start": self.start,
            "the stopping rule": (*dict(self.stopping).values(), self.test_digest),
            "the count to minimise": self.minimize,
            "the back end": self.backend,
        }
