"""The config file's schema, and errors that point into the file."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import BaseModel, Field, ValidationError, model_validator

from gavebench.config.yaml_tree import Location, read_yaml
from gavebench.errors import InputError, suggest
from gavebench.store.cells import Grid, Omega, Search, Stopping
from gavebench.store.fields import AnyCase, Model, Number, OneOrMore, Parameter, Size, Whole

_PACKAGE = Path(__file__).parents[1]
SHIPPED = _PACKAGE / "configs" if (_PACKAGE / "configs").is_dir() else _PACKAGE.parents[1] / "configs"


class MethodConfig(Model):
    name: str
    label: str | None = Field(default=None, min_length=1, max_length=200)
    omega: Omega | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, value: Any) -> Any:
        return {"name": value} if isinstance(value, str) else value


Sizes = Annotated[list[Size], Field(min_length=1, max_length=100), OneOrMore]
Methods = Annotated[list[MethodConfig], Field(min_length=1, max_length=100), OneOrMore]


class TableConfig(Model):
    number: Whole | None = Field(default=None, ge=1, le=9999)
    caption: str | None = Field(default=None, max_length=1000)
    example: Whole | None = Field(default=None, ge=1, le=2)
    mu: Number | None = None
    problem: str | None = None
    parameters: dict[str, Parameter] = {}
    files: dict[str, str] = {}
    sizes: Sizes | None = None
    methods: Methods | None = None
    omega: Omega | None = None

    @model_validator(mode="after")
    def _check_problem(self) -> Self:
        if [self.example is not None, self.problem is not None, bool(self.files)].count(True) != 1:
            raise ValueError("give exactly one of example, problem and files")
        if self.files and (self.mu is not None or self.parameters or self.sizes):
            raise ValueError("a problem from files takes no mu, parameters or sizes")
        return self


class Timing(Model):
    repeats: Whole = Field(default=3, ge=1, le=10_000)
    threads: Whole = Field(default=1, ge=1, le=1024)


class PublishedSource(Model):
    file: str
    tol: Number = 1e-7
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
    omega: Omega = Grid()
    search: Search = "guided"
    stopping: Stopping = Stopping()
    timing: Timing = Timing()
    backend: Annotated[str, AnyCase] = "auto"
    conditions: bool = False
    published: PublishedSource | None = None
    claims: Annotated[list[Claim], OneOrMore] = []


@dataclass(frozen=True)
class ConfigFile:
    path: Path
    config: Config
    lines: dict[Location, int]

    def error(self, at: Location, cause: object) -> InputError:
        return InputError(_locate(self.path, self.lines, at, cause))


def load_config(path: Path) -> ConfigFile:
    try:
        data, lines = read_yaml(path)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    try:
        return ConfigFile(path, Config.model_validate(data), lines)
    except ValidationError as error:
        # A misspelt key also makes its right spelling "missing", so the unknown keys go first.
        faults = sorted(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")[:10]
        raise InputError("\n".join(_locate(path, lines, fault["loc"], describe(fault)) for fault in faults)) from None


def describe(fault: Any) -> str:
    """One of pydantic's errors, in plain words."""
    match fault["type"]:
        case "extra_forbidden":
            return f"unknown key; {suggest(str(fault['loc'][-1]), _keys_at(fault['loc'][:-1]))}"
        case "missing":
            return "this key is required"
        case "model_type" | "dict_type":
            return "must be a set of `key: value` pairs"
        case "value_error":
            return str(fault["ctx"]["error"])
    given = "nothing" if fault["input"] is None else f"{fault['input']!r:.60}"
    return f"{fault['msg'].replace('Input should', 'must')}, but {given} is given"


def _locate(path: Path, lines: dict[Location, int], at: Location, cause: object) -> str:
    at = tuple(part for part in at if part not in ("<grid>", "<fixed>"))
    # One value given in a list's place has no index in the file.
    found: Location = ()
    for part in at:
        found = (*found, part) if (*found, part) in lines else found
    key = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in at).lstrip(".")
    return f"{path}: line {lines[found]}: {key + ': ' if key else ''}{cause}"


def _keys_at(at: Location) -> list[str]:
    model: type[BaseModel] = Config
    for part in at:
        if isinstance(part, str) and part in model.model_fields:
            model = _model_in(model.model_fields[part].annotation) or model
    return list(model.model_fields)


def _model_in(annotation: Any) -> type[BaseModel] | None:
    if not get_args(annotation):
        return annotation if isinstance(annotation, type) and issubclass(annotation, BaseModel) else None
    return next(filter(None, map(_model_in, get_args(annotation))), None)
