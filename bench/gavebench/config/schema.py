"""The config file's schema."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from gavebench.config.fields import AnyCase, Number, OneOrMore, Size, Whole
from gavebench.config.mathtext import checked_math
from gavebench.config.values import OfMethod, OfProblem, Omega, OmegaGrid, Start, VectorConfig
from gavebench.parameters.tolerances import DEFAULT_MAX_ITER, DEFAULT_TOL
from gavebench.store.cells import Model, Search

_CENTIMETRES = {"cm": 1.0, "mm": 0.1, "in": 2.54, "pt": 2.54 / 72.27, "bp": 2.54 / 72}
_COLUMN_NAMES = {"factorization": "cpu_factorization", "iteration": "cpu_iteration"}


def _column(name: str) -> str:
    """A count keeps its letter case."""
    is_usual = name.lower() in ("it", "cpu", "res", "solved", "error")
    return name.lower() if is_usual else _COLUMN_NAMES.get(name, name)


def _length(text: Any) -> float:
    """In centimetres."""
    found = re.fullmatch(rf"(\d+\.?\d*|\.\d+) *({'|'.join(_CENTIMETRES)})", str(text).strip().lower())
    if found is None:
        raise ValueError(f"{text!r} is not a length; give it with a unit, such as 8.4cm, 84mm, 3.3in or 240pt")
    if not 4 <= (length := float(found[1]) * _CENTIMETRES[found[2]]) <= 60:
        raise ValueError(f"{text} is outside the widths from 4cm to 60cm")
    return length


Columns = Annotated[
    list[Annotated[str, Field(min_length=1, max_length=60), AfterValidator(_column)]],
    Field(min_length=1, max_length=30),
    OneOrMore,
]
Layout = Annotated[Literal["paper", "transposed", "parameter"], AnyCase]


class StoppingConfig(Model):
    test: Annotated[str, AnyCase] = "relative"
    tol: Number = Field(default=DEFAULT_TOL, gt=0, lt=1)
    max_iter: Whole = Field(default=DEFAULT_MAX_ITER, ge=1, le=10_000_000)
    time_limit: Number | None = Field(default=None, gt=0, le=1e7)


class MethodConfig(Model):
    name: str
    label: str | None = Field(default=None, min_length=1, max_length=200)
    omega: Omega | None = None
    parameters: dict[str, OfMethod] = {}
    start: Start | None = None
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


Sizes = Annotated[list[Size], Field(min_length=1, max_length=100), OneOrMore]
Methods = Annotated[list[MethodConfig], Field(min_length=1, max_length=100), OneOrMore]


class TableConfig(Model):
    number: Whole | None = Field(default=None, ge=1, le=9999)
    caption: str | None = Field(default=None, max_length=1000)
    example: Whole | None = Field(default=None, ge=1, le=2)
    mu: OfProblem | None = None
    problem: str | None = None
    parameters: dict[str, OfProblem] = {}
    files: dict[str, str] = {}
    solution: VectorConfig | None = None
    rhs: VectorConfig | None = None
    sizes: Sizes | None = None
    methods: Methods | None = None
    omega: Omega | None = None
    instances: Whole | None = Field(default=None, ge=1, le=10_000)
    start: Start | None = None
    stopping: StoppingConfig | None = None
    layout: Layout | None = None
    rows: str | None = None
    bold: bool | None = None
    columns: Columns | None = None

    @model_validator(mode="after")
    def _check_problem(self) -> Self:
        if [self.example is not None, self.problem is not None, bool(self.files)].count(True) != 1:
            raise ValueError("give exactly one of example, problem and files")
        if self.files and (self.mu is not None or self.parameters or self.sizes):
            raise ValueError("a problem from files takes no mu, parameters or sizes")
        if self.solution is not None and self.rhs is not None:
            raise ValueError("give solution or rhs, not both: each decides the right-hand side")
        return self


class Timing(Model):
    repeats: Whole = Field(default=3, ge=1, le=10_000)
    threads: Whole = Field(default=1, ge=1, le=1024)


class PublishedSource(Model):
    file: str
    tol: Number | None = None
    machine: str = ""
    it_offset: Whole | dict[str, Whole] = 0
    other_methods: Annotated[list[str], OneOrMore] = []


class Figures(Model):
    width: Annotated[float, BeforeValidator(_length)] = 12.0
    font_size: Annotated[Number, BeforeValidator(lambda size: str(size).removesuffix("pt"))] = Field(
        default=9.0, ge=4, le=30
    )
    formats: Annotated[list[Annotated[Literal["pdf", "png", "svg", "eps"], AnyCase]], OneOrMore] = ["pdf", "png"]
    sizes: Sizes | None = None


class Claim(Model):
    text: str
    test: Annotated[Literal["wins", "best-omega", "reaches-solution"], AnyCase]
    tables: Annotated[list[Whole], OneOrMore] = []
    method: str | None = None
    against: Annotated[list[str], OneOrMore] = []

    @model_validator(mode="after")
    def _check_rivals(self) -> Self:
        if self.test == "wins" and not (self.method and self.against):
            raise ValueError("the test 'wins' needs method and against")
        return self


class Config(Model):
    title: str = Field(default="Numerical results", max_length=1000)
    tables: Annotated[list[TableConfig], Field(min_length=1, max_length=1000), OneOrMore]
    sizes: Sizes | None = None
    methods: Methods = [MethodConfig(name="mn"), MethodConfig(name="ssmn")]
    omega: Omega = OmegaGrid()
    search: Annotated[Search, AnyCase] = "guided"
    instances: Whole = Field(default=1, ge=1, le=10_000)
    start: Start | None = None
    stopping: StoppingConfig = StoppingConfig()
    layout: Layout = "paper"
    rows: str | None = None
    bold: bool = False
    columns: Columns | None = None
    figures: Figures = Figures()
    timing: Timing = Timing()
    backend: Annotated[str, AnyCase] = "auto"
    conditions: bool = False
    published: PublishedSource | None = None
    claims: Annotated[list[Claim], OneOrMore] = []
