"""The forms that a config gives a parameter or a vector in."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Discriminator, Field, Tag, field_validator, model_validator

from gavebench.config.fields import AnyCase, Number, Parameter, Whole
from gavebench.parameters.formulas import normal_form
from gavebench.parameters.grids import colon_range, grid_values
from gavebench.store.cells import Formula, FromZ, Grid, Model, Normal, StartSpec, Uniform, Values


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


class FormulaConfig(Model):
    formula: str

    @field_validator("formula", mode="before")
    @classmethod
    def _check_grammar(cls, formula: Any) -> str:
        return normal_form(str(formula))


class FileConfig(Model):
    file: str


def _from_colons(value: Any) -> Any:
    """MATLAB's 0.1:0.1:2, with or without its brackets."""
    text = value[0] if isinstance(value, list) and len(value) == 1 else value
    return (colon_range(text) if isinstance(text, str) else None) or value


def _form(value: Any) -> str:
    if isinstance(value, dict | Model):
        keys = dict(value).keys()
        if "formula" in keys:
            return "<formula>"
        return "<file>" if "file" in keys else "<grid>"
    return "<list>" if isinstance(value, list) else "<fixed>"


def _forms(allowed: str) -> Discriminator:
    return Discriminator(_form, custom_error_type="form", custom_error_message=f"must be {allowed}")


_Shift = Annotated[Number, Field(ge=0)]
Omega = Annotated[
    Annotated[OmegaGrid, Tag("<grid>")]
    | Annotated[FormulaConfig, Tag("<formula>")]
    | Annotated[list[_Shift], Field(min_length=1), Tag("<list>")]
    | Annotated[_Shift, Tag("<fixed>")],
    _forms("a number, a list, a grid or a formula"),
    BeforeValidator(_from_colons),
]
_Grid = Annotated[GridConfig, Tag("<grid>")]
_List = Annotated[list[Parameter], Field(min_length=1), Tag("<list>")]
_Fixed = Annotated[Parameter, Tag("<fixed>")]
OfProblem = Annotated[_Grid | _List | _Fixed, _forms("a value, a list or a grid"), BeforeValidator(_from_colons)]
OfMethod = Annotated[
    _Grid | _List | _Fixed | Annotated[FormulaConfig, Tag("<formula>")] | Annotated[FileConfig, Tag("<file>")],
    Discriminator(_form),
    BeforeValidator(_from_colons),
]


def stored_values(given: Any) -> Values:
    """A grid of whole numbers gives integers, since a parameter may be a count. ω never is."""
    match given:
        case GridConfig():
            ends = given.model_dump()
            is_whole = not isinstance(given, OmegaGrid) and all(number.is_integer() for number in ends.values())
            return Grid(**{name: int(number) if is_whole else number for name, number in ends.items()})
        case FormulaConfig():
            return Formula(formula=given.formula)
        case FileConfig():
            return given.file.replace("\\", "/")
        case list():
            return list(dict.fromkeys(given))
    return given


def _from_pair(value: Any, key: str, names: tuple[str, str], example: str) -> Any:
    if not isinstance(value, dict) or key not in value:
        return value
    if not isinstance(pair := value[key], list) or len(pair) != 2:
        raise ValueError(f"{key} must be {example}")
    return dict(zip(names, pair, strict=True)) | {name: given for name, given in value.items() if name != key}


class UniformConfig(Model):
    low: Number
    high: Number
    seed: Whole = Field(default=0, ge=0)

    @model_validator(mode="before")
    @classmethod
    def _from_range(cls, value: Any) -> Any:
        return _from_pair(value, "random", ("low", "high"), "a range, such as [-1, 1]")

    @model_validator(mode="after")
    def _check_range(self) -> Self:
        if self.high < self.low:
            raise ValueError(f"the range ends at {self.high:g}, below its start at {self.low:g}")
        return self


class NormalConfig(Model):
    mean: Number
    deviation: Number = Field(ge=0)
    seed: Whole = Field(default=0, ge=0)

    @model_validator(mode="before")
    @classmethod
    def _from_moments(cls, value: Any) -> Any:
        return _from_pair(value, "normal", ("mean", "deviation"), "a mean and a deviation, such as [0, 1]")


def _vector_form(value: Any) -> str:
    if not isinstance(value, dict | Model):
        return "<list>" if isinstance(value, list) else "<inverse>"
    keys = dict(value).keys()
    if "z" in keys:
        return "<z>"
    return "<normal>" if keys & {"normal", "mean"} else "<uniform>"


def _as_pattern(value: Any) -> Any:
    return value if isinstance(value, dict | list | Model) or str(value).lower() == "inverse" else [value]


def _vector_forms(allowed: str) -> Discriminator:
    return Discriminator(_vector_form, custom_error_type="form", custom_error_message=f"must be {allowed}")


_Pattern = Annotated[list[Number], Field(min_length=1), Tag("<list>")]
_Uniform = Annotated[UniformConfig, Tag("<uniform>")]
_Normal = Annotated[NormalConfig, Tag("<normal>")]
_Inverse = Annotated[Literal["inverse"], AnyCase, Tag("<inverse>")]
_ENTRIES = "a number, a pattern, {random: …} or {normal: …}"
VectorConfig = Annotated[_Pattern | _Uniform | _Normal, _vector_forms(_ENTRIES), BeforeValidator(_as_pattern)]


class ZConfig(Model):
    z: Annotated[_Pattern | _Uniform | _Normal | _Inverse, _vector_forms(_ENTRIES), BeforeValidator(_as_pattern)]


Start = Annotated[
    _Pattern | _Uniform | _Normal | _Inverse | Annotated[ZConfig, Tag("<z>")],
    Discriminator(_vector_form),
    BeforeValidator(_as_pattern),
]


def stored_vector(given: Any) -> Any:
    match given:
        case UniformConfig():
            return Uniform(**given.model_dump())
        case NormalConfig():
            return Normal(**given.model_dump())
        case ZConfig():
            return FromZ(z=stored_vector(given.z))
    return given


def nearest_start(*nearest_first: Any) -> StartSpec | None:
    """None stands for zero."""
    start = next((start for start in nearest_first if start is not None), None)
    return None if isinstance(start, list) and not any(start) else stored_vector(start)
