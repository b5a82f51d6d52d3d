"""The config file's schema."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Discriminator, Field, Tag, model_validator

from gavebench.config.fields import AnyCase, Number, OneOrMore, Parameter, Size, Whole
from gavebench.grids import grid_values
from gavebench.store.cells import Grid, Model, RandomStart, Search, Values


class GridConfig(Model):
    start: Number
    stop: Number
    step: Number = Field(gt=0)

    @model_validator(mode="after")
    def _check_extent(self) -> Self:
        grid_values(self.start, self.stop, self.step)
        return self


class OmegaGrid(GridConfig):
    start: Number = Field(default=0.1, ge=0)
    stop: Number = 30.0
    step: Number = Field(default=0.1, gt=0)


def _form(value: Any) -> str:
    return "<grid>" if isinstance(value, dict | Model) else "<list>" if isinstance(value, list) else "<fixed>"


_Shift = Annotated[Number, Field(ge=0)]
Omega = Annotated[
    Annotated[OmegaGrid, Tag("<grid>")]
    | Annotated[list[_Shift], Field(min_length=1), Tag("<list>")]
    | Annotated[_Shift, Tag("<fixed>")],
    Discriminator(_form),
]
Given = Annotated[
    Annotated[GridConfig, Tag("<grid>")]
    | Annotated[list[Parameter], Field(min_length=1), Tag("<list>")]
    | Annotated[Parameter, Tag("<fixed>")],
    Discriminator(_form),
]


def stored_values(given: Any) -> Values:
    """A grid of whole numbers gives integers, since a parameter may be a count. ω never is."""
    if isinstance(given, GridConfig):
        ends = given.model_dump()
        is_whole = not isinstance(given, OmegaGrid) and all(number.is_integer() for number in ends.values())
        return Grid(**{name: int(number) if is_whole else number for name, number in ends.items()})
    return list(dict.fromkeys(given)) if isinstance(given, list) else given


class RandomStartConfig(RandomStart):
    low: Number
    high: Number
    seed: Whole = Field(default=0, ge=0)

    @model_validator(mode="before")
    @classmethod
    def _from_range(cls, value: Any) -> Any:
        if not isinstance(value, dict) or "random" not in value:
            return value
        if not isinstance(ends := value["random"], list) or len(ends) != 2:
            raise ValueError("random must be a range, such as [-1, 1]")
        return {"low": ends[0], "high": ends[1]} | {key: given for key, given in value.items() if key != "random"}

    @model_validator(mode="after")
    def _check_range(self) -> Self:
        if self.high < self.low:
            raise ValueError(f"the range ends at {self.high:g}, below its start at {self.low:g}")
        return self


Start = Annotated[
    Annotated[RandomStartConfig, Tag("<grid>")] | Annotated[list[Number], Field(min_length=1), Tag("<list>")],
    Discriminator(_form),
    BeforeValidator(lambda value: value if isinstance(value, dict | list | Model) else [value]),
]
Layout = Annotated[Literal["paper", "transposed", "parameter"], AnyCase]


class StoppingConfig(Model):
    test: Annotated[str, AnyCase] = "relative"
    tol: Number = Field(default=1e-7, gt=0, lt=1)
    max_iter: Whole = Field(default=5000, ge=1, le=10_000_000)
    time_limit: Number | None = Field(default=None, gt=0, le=1e7)


class MethodConfig(Model):
    name: str
    label: str | None = Field(default=None, min_length=1, max_length=200)
    omega: Omega | None = None
    parameters: dict[str, Given] = {}
    start: Start | None = None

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
    mu: Given | None = None
    problem: str | None = None
    parameters: dict[str, Given] = {}
    files: dict[str, str] = {}
    sizes: Sizes | None = None
    methods: Methods | None = None
    omega: Omega | None = None
    instances: Whole | None = Field(default=None, ge=1, le=10_000)
    start: Start | None = None
    stopping: StoppingConfig | None = None
    layout: Layout | None = None
    rows: str | None = None
    bold: bool | None = None

    @model_validator(mode="after")
    def _check_problem(self) -> Self:
        if [self.example is not None, self.problem is not None, bool(self.files)].count(True) != 1:
            raise ValueError("give exactly one of example, problem and files")
        if self.files and (self.mu is not None or self.parameters or self.sizes or self.instances):
            raise ValueError("a problem from files takes no mu, parameters, sizes or instances")
        return self


class Timing(Model):
    repeats: Whole = Field(default=3, ge=1, le=10_000)
    threads: Whole = Field(default=1, ge=1, le=1024)


class PublishedSource(Model):
    file: str
    tol: Number | None = None
    machine: str = ""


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
    timing: Timing = Timing()
    backend: Annotated[str, AnyCase] = "auto"
    conditions: bool = False
    published: PublishedSource | None = None
    claims: Annotated[list[Claim], OneOrMore] = []
