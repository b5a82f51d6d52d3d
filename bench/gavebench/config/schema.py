"""The keys of a config that say what a study solves.

The nearest value of a key wins: a method's or a case's, then the table's, and then the study's.
"""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, field_serializer, model_validator

from gavebench.config.mathtext import checked_math
from gavebench.config.parameter_forms import OMEGA_GRID, OfMethod, OfProblem, Omega
from gavebench.config.presentation import Presentation
from gavebench.config.sections import Name, Names, Numbers, Section, Sizes
from gavebench.config.selection import Selection
from gavebench.config.values import AnyCase, Entries, Model, Number, OneOrMore, Start, Value, Whole, listed, to_value
from gavebench.parameters.tolerances import DEFAULT_MAX_ITER, DEFAULT_TOL

_LEAST_REPEATS = 3  # timed rounds, where the config leaves their number to the run


def _count(name: str) -> str:
    """Check the name of the count that a sweep minimises."""
    if name.lower() in ("res", "time") or name.lower().startswith("cpu"):
        raise ValueError(f"the sweep minimises IT or a count, such as inner, and not {name}")
    return "it" if name.lower() == "it" else name


Count = Annotated[Name, AfterValidator(_count)]
Search = Annotated[Literal["guided", "exhaustive"], AnyCase]
Statistic = Annotated[Literal["paired", "least", "median"], AnyCase]


class Stopping(Model):
    """When a solve stops."""

    test: Annotated[str, AnyCase] = "relative"
    tol: Number = Field(default=DEFAULT_TOL, gt=0, lt=1)
    max_iter: Whole = Field(default=DEFAULT_MAX_ITER, ge=1, le=10_000_000)
    time_limit: Number | None = Field(default=None, gt=0, le=1e7)


class Timing(Section):
    """How the solves are timed."""

    repeats: Whole | None = Field(default=None, ge=1, le=10_000)
    """None lets the run choose."""
    threads: Whole = Field(default=1, ge=1, le=1024)
    statistic: Statistic = "paired"

    @property
    def least_repeats(self) -> int:
        return self.repeats or _LEAST_REPEATS


class MethodConfig(Section):
    """One entry of `methods`."""

    name: str
    label: Name | None = None
    omega: Omega | None = None
    parameters: dict[str, OfMethod] = {}
    start: Start | None = None
    minimize: Count | None = None
    math: Annotated[str, Field(max_length=200), AfterValidator(checked_math)] | None = None
    may_fail: bool = False

    @model_validator(mode="before")
    @classmethod
    def _from_short_forms(cls, data: Any) -> Any:
        """A name alone stands for a method, and ω may stand among the other parameters."""
        if isinstance(data, str):
            return {"name": data}
        if not isinstance(data, dict):
            return data
        parameters = data.get("parameters")
        if not isinstance(parameters, dict) or "omega" not in parameters:
            return data
        if "omega" in data:
            raise ValueError("give omega by itself or among the parameters, not both")
        others = {name: values for name, values in parameters.items() if name != "omega"}
        return data | {"omega": parameters["omega"], "parameters": others}


class Settings(Presentation):
    """The keys that both a study and a table may have."""

    sizes: Sizes = []
    methods: Annotated[list[MethodConfig], Field(min_length=1, max_length=100), OneOrMore] = [
        MethodConfig(name="mn"),
        MethodConfig(name="ssmn"),
    ]
    omega: Omega = OMEGA_GRID
    minimize: Count = "it"
    instances: Whole = Field(default=1, ge=1, le=10_000)
    start: Start | None = None
    stopping: Stopping = Stopping()

    def parameters_of(self, method: MethodConfig, takes_omega: bool) -> dict[str, Any]:
        """The values of a method's parameters. ω comes first, and the method's own ω wins."""
        parameters: dict[str, Any] = {}
        if method.omega is not None:
            parameters["omega"] = method.omega
        elif takes_omega:
            parameters["omega"] = self.omega
        return parameters | method.parameters

    def start_of(self, method: MethodConfig) -> Start | None:
        """The method's own start wins. A start of zeros is the usual one, which is None."""
        start = self.start if method.start is None else method.start
        is_zero = isinstance(start, list) and not any(start)
        return None if is_zero else start


class ProblemData(Section):
    """The keys on the problem that both a table and a case may have."""

    mu: OfProblem | None = None
    parameters: dict[str, OfProblem] = {}
    files: dict[str, str] = {}
    solution: Entries | None = None
    rhs: Entries | None = None

    @model_validator(mode="after")
    def _check_data(self) -> Self:
        if self.files and (self.mu is not None or self.parameters):
            raise ValueError("a problem from files takes no mu, parameters or sizes")
        if self.solution is not None and self.rhs is not None:
            raise ValueError("give solution or rhs, not both: each decides the right-hand side")
        return self


class CaseConfig(ProblemData):
    """One entry of a table's `cases`."""

    label: Name
    start: Start | None = None
    stopping: Stopping = Stopping()


class TableConfig(Settings, ProblemData):
    """One entry of `tables`."""

    number: Whole | None = Field(default=None, ge=1, le=9999)
    caption: str | None = Field(default=None, max_length=1000)
    example: Whole | None = Field(default=None, ge=1, le=2)
    problem: str | None = None
    printed: Names = []
    cases: Annotated[list[CaseConfig], Field(max_length=1000), OneOrMore] = []

    @model_validator(mode="after")
    def _check_problem(self) -> Self:
        ways = [self.example is not None, self.problem is not None, bool(self.files)]
        has_files_in_each_case = bool(self.cases) and all(case.files for case in self.cases)
        names_no_problem = not any(ways) and not has_files_in_each_case
        if names_no_problem or ways.count(True) > 1:
            raise ValueError("give exactly one of example, problem and files")
        if self.files and self.sizes:
            raise ValueError("a problem from files takes no mu, parameters or sizes")
        labels = {case.label for case in self.cases}
        if len(labels) < len(self.cases):
            raise ValueError("two cases have the same label")
        return self

    @property
    def family(self) -> str | None:
        """The name of the problem's family. None for a problem from files."""
        if self.files:
            return None
        if self.example:
            return f"example{self.example}"
        return None if self.problem is None else self.problem.lower()

    @property
    def axes(self) -> dict[str, list[Value]]:
        """The values of each of the problem's parameters."""
        parameters = dict(self.parameters)
        if self.mu is not None:
            parameters["mu"] = self.mu
        axes = {}
        for name, values in parameters.items():
            axes[name] = [to_value(value) for value in listed(values)]
        return axes

    @property
    def by_case(self) -> dict[str, "TableConfig"]:
        """The settings of each case, by its label. A table without `cases` has one case, whose label is empty."""
        if not self.cases:
            return {"": self}
        return {case.label: self._in_case(case) for case in self.cases}

    def _in_case(self, case: CaseConfig) -> "TableConfig":
        """Return this table as one of its cases has it."""
        changes = {}
        for key in case.model_fields_set - {"label"}:
            changes[key] = _merged(getattr(self, key), getattr(case, key))

        # Some things can be said in two ways. The case's way then replaces the table's.
        if case.solution is not None or case.rhs is not None:
            changes["solution"] = case.solution
            changes["rhs"] = case.rhs
        if "mu" in case.parameters:
            changes["mu"] = case.mu
        roles = case.files.keys() | self.files.keys()
        if "M" in roles and "A" in roles:
            changes["files"] = case.files
        return self.model_copy(update=changes)


class PublishedSource(Section):
    """Where the published values are, and how they are to be read."""

    file: str
    tol: Number | None = None
    machine: str = ""
    it_offset: Whole | dict[str, Whole] = 0
    other_methods: Names = []


class Claim(Section):
    """A statement that the report is to judge."""

    text: str
    test: Annotated[Literal["wins", "best-omega", "reaches-solution"], AnyCase]
    tables: Numbers = []
    method: str | None = None
    against: Names = []

    @model_validator(mode="after")
    def _check_rivals(self) -> Self:
        if self.test == "wins" and not (self.method and self.against):
            raise ValueError("the test 'wins' needs method and against")
        return self


class Config(Settings):
    """A whole study."""

    title: str = Field(default="Numerical results", max_length=1000)
    tables: Annotated[list[TableConfig], Field(min_length=1, max_length=1000), OneOrMore]
    search: Search = "exhaustive"
    timing: Timing = Timing()
    backend: Annotated[str, AnyCase] = "auto"
    conditions: bool = False
    published: PublishedSource | None = None
    share: Annotated[list[Annotated[str, Field(min_length=1)]], OneOrMore] = []
    claims: Annotated[list[Claim], OneOrMore] = []
    only: Annotated[list[Selection], OneOrMore] = []

    @field_serializer("tables")
    def _only_given_keys(self, tables: list[TableConfig]) -> list[dict[str, Any]]:
        """Store only the keys that each table gives, since a table's default would hide the study's value."""
        return [table.model_dump(mode="json", exclude_unset=True, warnings=False) for table in tables]

    @property
    def numbers(self) -> list[int]:
        """The number of each table, which by default is its position."""
        return [table.number or position for position, table in enumerate(self.tables, 1)]

    def table(self, number: int) -> TableConfig:
        """Return a table, with the study's value for each key that the table does not give."""
        table = self.tables[self.numbers.index(number)]
        changes = {key: getattr(self, key) for key in Settings.model_fields}
        for key in table.model_fields_set & changes.keys():
            changes[key] = _merged(getattr(self, key), getattr(table, key))
        return table.model_copy(update=changes)


def _merged(outer: Any, inner: Any) -> Any:
    """The inner value wins. In a set of keys, such as `stopping`, it wins key by key."""
    if isinstance(inner, Section | Stopping):
        changes = {key: getattr(inner, key) for key in inner.model_fields_set}
        return outer.model_copy(update=changes)
    if isinstance(inner, dict):
        return outer | inner
    return inner
