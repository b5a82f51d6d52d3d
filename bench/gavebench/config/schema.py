"""A config's keys."""

import re
from collections.abc import Iterable
from typing import Annotated, Any, Literal, Self, TypeVar, get_args

from pydantic import AfterValidator, BeforeValidator, Field, PlainSerializer, field_serializer, model_validator

from gavebench.config.mathtext import checked_math
from gavebench.config.values import (
    OMEGA_GRID,
    AnyCase,
    Entries,
    Model,
    Number,
    OfMethod,
    OfProblem,
    Omega,
    OneOrMore,
    Size,
    Start,
    Value,
    Whole,
    listed,
    to_value,
)
from gavebench.errors import InputError, suggest
from gavebench.parameters.tolerances import DEFAULT_MAX_ITER, DEFAULT_TOL

M = TypeVar("M", bound=Model)
_CENTIMETRES = {"cm": 1.0, "mm": 0.1, "in": 2.54, "pt": 2.54 / 72.27, "bp": 2.54 / 72}
_COLUMN_NAMES = {"factorization": "cpu_factorization", "iteration": "cpu_iteration"}
_LEAST_REPEATS = 3


def column_parts(column: str) -> list[str]:
    """The values that a column shows. `it(inner)` shows IT and the count `inner`, and any other column shows one."""
    found = re.fullmatch(r"(?i:it) *\((.+)\)", column)
    return ["it", found[1].strip()] if found else [column]


def _column(name: str) -> str:
    """A count keeps its letter case."""
    if len(parts := column_parts(name)) > 1:
        return f"it({parts[1]})"
    is_usual = name.lower() in ("it", "cpu", "res", "solved", "error", "speedup", "rate")
    return name.lower() if is_usual else _COLUMN_NAMES.get(name, name)


def _length(text: Any) -> float:
    """In centimetres."""
    found = re.fullmatch(rf"(\d+\.?\d*|\.\d+) *({'|'.join(_CENTIMETRES)})", str(text).strip().lower())
    if found is None:
        raise ValueError(f"{text!r} is not a length; give it with a unit, such as 8.4cm, 84mm, 3.3in or 240pt")
    if not 4 <= (length := float(found[1]) * _CENTIMETRES[found[2]]) <= 60:
        raise ValueError(f"{text} is outside the widths from 4cm to 60cm")
    return length


def _count(name: str) -> str:
    if name.lower() in ("res", "time") or name.lower().startswith("cpu"):
        raise ValueError(f"the sweep minimises IT or a count, such as inner, and not {name}")
    return "it" if name.lower() == "it" else name


Name = Annotated[str, Field(min_length=1, max_length=200)]
Names = Annotated[list[Name], OneOrMore]
Numbers = Annotated[list[Whole], OneOrMore]
Sizes = Annotated[list[Size], Field(max_length=100), OneOrMore]
Count = Annotated[Name, AfterValidator(_count)]
Search = Annotated[Literal["guided", "exhaustive"], AnyCase]
FigureKind = Literal["sweep", "history", "cpu", "profile"]
Statistic = Annotated[Literal["paired", "least", "median"], AnyCase]


class Section(Model):
    """A key with no value counts as not given."""

    @model_validator(mode="before")
    @classmethod
    def _without_empty_keys(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        return {key: value for key, value in given.items() if value is not None or key not in cls.model_fields}


class Stopping(Model):
    test: Annotated[str, AnyCase] = "relative"
    tol: Number = Field(default=DEFAULT_TOL, gt=0, lt=1)
    max_iter: Whole = Field(default=DEFAULT_MAX_ITER, ge=1, le=10_000_000)
    time_limit: Number | None = Field(default=None, gt=0, le=1e7)


class Timing(Section):
    repeats: Whole | None = Field(default=None, ge=1, le=10_000)
    """None lets the run choose."""
    threads: Whole = Field(default=1, ge=1, le=1024)
    statistic: Statistic = "paired"

    @property
    def least_repeats(self) -> int:
        return self.repeats or _LEAST_REPEATS


class Figures(Section):
    width: Annotated[float, BeforeValidator(_length), PlainSerializer(lambda width: f"{width}cm")] = 11.5
    font_size: Annotated[Number, BeforeValidator(lambda size: str(size).removesuffix("pt"))] = Field(
        default=9.0, ge=4, le=30
    )
    formats: Annotated[list[Annotated[Literal["pdf", "png", "svg", "eps"], AnyCase]], OneOrMore] = ["pdf", "png"]
    sizes: Sizes = []
    methods: Names = []
    kinds: Annotated[list[Annotated[FigureKind, AnyCase]], OneOrMore] = list(get_args(FigureKind))


class MethodConfig(Section):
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
    def _from_short_forms(cls, value: Any) -> Any:
        if isinstance(value, dict) and isinstance(others := value.get("parameters"), dict) and "omega" in others:
            if "omega" in value:
                raise ValueError("give omega by itself or among the parameters, not both")
            return value | {"omega": others["omega"], "parameters": {k: v for k, v in others.items() if k != "omega"}}
        return {"name": value} if isinstance(value, str) else value


class Presentation(Section):
    """How a table and its figures look."""

    layout: Annotated[Literal["paper", "by-size", "transposed", "methods", "parameter"], AnyCase] = "paper"
    rows: str | None = None
    parameters_apart: bool = False
    notation: Annotated[Literal["e", "power"], AnyCase] = "e"
    time_unit: Annotated[Literal["s", "ms"], AnyCase] = "s"
    bold: bool = False
    columns: Annotated[list[Annotated[Name, AfterValidator(_column)]], Field(max_length=30), OneOrMore] = []
    baseline: Name | None = None
    figures: Figures = Figures()
    float: bool = True

    @property
    def shown_values(self) -> list[str]:
        return [part for column in self.columns for part in column_parts(column)]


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
        """ω comes first, and the method's own wins."""
        omega = self.omega if method.omega is None else method.omega
        return ({"omega": omega} if takes_omega or method.omega is not None else {}) | method.parameters

    def start_of(self, method: MethodConfig) -> Start | None:
        """The method's own start wins. A start of zeros is the usual one, which is None."""
        start = self.start if method.start is None else method.start
        return None if isinstance(start, list) and not any(start) else start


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
    label: Name
    start: Start | None = None
    stopping: Stopping = Stopping()


class TableConfig(Settings, ProblemData):
    number: Whole | None = Field(default=None, ge=1, le=9999)
    caption: str | None = Field(default=None, max_length=1000)
    example: Whole | None = Field(default=None, ge=1, le=2)
    problem: str | None = None
    printed: Names = []
    cases: Annotated[list[CaseConfig], Field(max_length=1000), OneOrMore] = []

    @model_validator(mode="after")
    def _check_problem(self) -> Self:
        kinds = [self.example is not None, self.problem is not None, bool(self.files)].count(True)
        if kinds > 1 or not (kinds or (self.cases and all(case.files for case in self.cases))):
            raise ValueError("give exactly one of example, problem and files")
        if self.files and self.sizes:
            raise ValueError("a problem from files takes no mu, parameters or sizes")
        if len({case.label for case in self.cases}) < len(self.cases):
            raise ValueError("two cases have the same label")
        return self

    @property
    def family(self) -> str | None:
        if self.files:
            return None
        return f"example{self.example}" if self.example else self.problem and self.problem.lower()

    @property
    def axes(self) -> dict[str, list[Value]]:
        """The values of each of the problem's parameters."""
        given = self.parameters | ({} if self.mu is None else {"mu": self.mu})
        return {name: list(map(to_value, listed(values))) for name, values in given.items()}

    @property
    def by_case(self) -> dict[str, "TableConfig"]:
        """By the label of each entry of `cases`. A table without that key has one, whose label is empty."""
        return {case.label: self._in_case(case) for case in self.cases} or {"": self}

    def _in_case(self, case: CaseConfig) -> "TableConfig":
        """This table as one of its cases has it."""
        changes = {name: _merged(vars(self)[name], vars(case)[name]) for name in case.model_fields_set - {"label"}}
        if case.solution is not None or case.rhs is not None:
            changes |= {"solution": case.solution, "rhs": case.rhs}
        if "mu" in case.parameters:
            changes["mu"] = case.mu
        if (case.files.keys() | self.files.keys()) >= {"M", "A"}:
            changes["files"] = case.files
        return self.model_copy(update=changes)


class PublishedSource(Section):
    file: str
    tol: Number | None = None
    machine: str = ""
    it_offset: Whole | dict[str, Whole] = 0
    other_methods: Names = []


class Claim(Section):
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


class Selection(Section):
    """A part of a study, as the flags of these names choose it. Its sizes replace the config's."""

    tables: Numbers = []
    sizes: Sizes = []
    methods: Names = []

    def takes(self, key: str, *names: object) -> bool:
        """Whether a key, such as "methods", chooses the thing that has these names. An empty key chooses all."""
        asked = {str(each).lower() for each in vars(self)[key]}
        return not asked or any(str(name).lower() in asked for name in names)

    def require_known(self, key: str, known: Iterable[object]) -> None:
        """Refuse a value that would choose nothing."""
        names = list(dict.fromkeys(str(name).lower() for name in known))
        for value in vars(self)[key]:
            if str(value).lower() not in names:
                advice = suggest(value, names) if key == "methods" else f"choose from {', '.join(names)}"
                raise InputError(f"there is no {key.removesuffix('s')} {value!r}; {advice}")


class Config(Settings):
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
        """A table's default would hide the study's value."""
        return [table.model_dump(mode="json", exclude_unset=True, warnings=False) for table in tables]

    @property
    def numbers(self) -> list[int]:
        return [table.number or position for position, table in enumerate(self.tables, 1)]

    def table(self, number: int) -> TableConfig:
        """With the study's value for each key that the table does not give."""
        table = self.tables[self.numbers.index(number)]
        changes = {name: vars(self)[name] for name in Settings.model_fields}
        for name in table.model_fields_set & changes.keys():
            changes[name] = _merged(changes[name], vars(table)[name])
        return table.model_copy(update=changes)


def _merged(outer: Any, inner: Any) -> Any:
    """The inner value wins. In a set of keys, such as `stopping`, it wins key by key."""
    if isinstance(inner, Section | Stopping):
        return outer.model_copy(update={name: vars(inner)[name] for name in inner.model_fields_set})
    return outer | inner if isinstance(inner, dict) else inner


def labels_matching(name: str, methods: dict[str, str]) -> list[str]:
    """The labels that a name in a config may mean, from each label's method. A label comes before a method's name."""
    by_label = [label for label in methods if label.lower() == name.lower()]
    if name in by_label:
        return [name]
    return by_label or [label for label, method in methods.items() if method == name.lower()]
