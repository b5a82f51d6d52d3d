"""The values in a config, in the forms that people type them. A stored run holds the same types."""

import re
from typing import Annotated, Any, Literal, Self, TypeAlias

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Discriminator, Field, Tag, model_validator

from gavebench.files.numbers import to_number
from gavebench.parameters.formulas import normal_form
from gavebench.parameters.grids import colon_range, grid_values

Value: TypeAlias = bool | int | float | str
Parameters: TypeAlias = dict[str, Value]


class Model(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


def _number(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    if (number := to_number(value)) is None:
        advice = "; write it with a point and no comma" if "," in value else ""
        raise ValueError(f"{value!r} is not a number{advice}")
    return number


def _size(value: Any) -> Any:
    """100² and 100^2 are how the tables head the size m = 100."""
    return _number(re.sub(r"\s*(²|\^\s*2|\*\*\s*2)$", "", value) if isinstance(value, str) else value)


def to_value(value: Any) -> Value:
    """−4 and −4.0 are one value."""
    if isinstance(value, str):
        number = to_number(value)
        value = {"true": True, "false": False}.get(value.lower(), value) if number is None else number
    if not isinstance(value, bool | int | float | str):
        raise ValueError("must be one number or word")
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 2**53 else value


def _as_list(value: Any) -> Any:
    if isinstance(value, str) and (parts := colon_range(value)):
        return grid_values(**{name: _number(text) for name, text in parts.items()})
    if isinstance(value, str):
        return [item.strip() for item in value.split(",")]
    return value if isinstance(value, list | tuple) else [value]


Number = Annotated[float, BeforeValidator(_number)]
Whole = Annotated[int, BeforeValidator(_number)]
Size = Annotated[int, Field(ge=1), BeforeValidator(_size)]
OneOrMore = BeforeValidator(_as_list)
AnyCase = BeforeValidator(lambda value: value.lower() if isinstance(value, str) else value)


class Grid(Model):
    start: Annotated[int | float, BeforeValidator(_number)]
    stop: Annotated[int | float, BeforeValidator(_number)]
    step: Annotated[int | float, BeforeValidator(_number)]


class Formula(Model):
    formula: Annotated[str, BeforeValidator(lambda text: normal_form(str(text)))]


class File(Model):
    file: str


Values: TypeAlias = Grid | Formula | list[Value] | Value
OMEGA_GRID = Grid(start=0.1, stop=30.0, step=0.1)


def listed(values: Values) -> list[Value]:
    """A formula has no values until a problem and a point are known."""
    if isinstance(values, Grid):
        return list(grid_values(values.start, values.stop, values.step))
    if isinstance(values, Formula):
        return []
    return values if isinstance(values, list) else [values]


def _checked_grid(grid: Grid) -> Grid:
    """A grid of whole numbers gives integers, since a parameter may be a count."""
    listed(grid)
    is_whole = all(number % 1 == 0 for _, number in grid)
    return Grid(**{name: int(number) if is_whole else float(number) for name, number in grid})


def _checked_omega_grid(grid: Grid) -> Grid:
    if grid.start < 0:
        raise ValueError(f"start must be at least 0, but {grid.start:g} is given")
    return Grid(**{name: float(number) for name, number in _checked_grid(grid)})


def _from_colons(value: Any) -> Any:
    """MATLAB's 0.1:0.1:2, with or without its brackets."""
    text = value[0] if isinstance(value, list) and len(value) == 1 else value
    return (colon_range(text) if isinstance(text, str) else None) or value


def _form(value: Any) -> str:
    if not isinstance(value, dict | Model):
        return "<list>" if isinstance(value, list) else "<fixed>"
    return next((f"<{key}>" for key in ("formula", "file") if key in dict(value)), "<grid>")


def _vector_form(value: Any) -> str:
    if not isinstance(value, dict | Model):
        return "<list>" if isinstance(value, list) else "<inverse>"
    if "z" in dict(value):
        return "<z>"
    return "<normal>" if dict(value).keys() & {"normal", "mean"} else "<uniform>"


def _one_of(form: Any, allowed: str) -> Discriminator:
    return Discriminator(form, custom_error_type="form", custom_error_message=f"must be {allowed}")


_Distinct = AfterValidator(lambda values: list(dict.fromkeys(values)))
_Shift = Annotated[Number, Field(ge=0)]
_Formula = Annotated[Formula, Tag("<formula>")]
_WithOmegaDefaults = BeforeValidator(lambda given: dict(OMEGA_GRID) | dict(given))
Omega = Annotated[
    Annotated[Grid, _WithOmegaDefaults, AfterValidator(_checked_omega_grid), Tag("<grid>")]
    | _Formula
    | Annotated[list[_Shift], Field(min_length=1), _Distinct, Tag("<list>")]
    | Annotated[_Shift, Tag("<fixed>")],
    _one_of(_form, "a number, a list, a grid or a formula"),
    BeforeValidator(_from_colons),
]
_Value = Annotated[Value, BeforeValidator(to_value)]
_Grid = Annotated[Grid, AfterValidator(_checked_grid), Tag("<grid>")]
_List = Annotated[list[_Value], Field(min_length=1), _Distinct, Tag("<list>")]
_Fixed = Annotated[_Value, Tag("<fixed>")]
OfProblem = Annotated[
    _Grid | _List | _Fixed, _one_of(_form, "a value, a list or a grid"), BeforeValidator(_from_colons)
]
OfMethod = Annotated[
    _Grid | _List | _Fixed | _Formula | Annotated[File, Tag("<file>")],
    Discriminator(_form),
    BeforeValidator(_from_colons),
]


def _from_pair(value: Any, key: str, names: tuple[str, str], example: str) -> Any:
    if not isinstance(value, dict) or key not in value:
        return value
    if not isinstance(pair := value[key], list) or len(pair) != 2:
        raise ValueError(f"{key} must be {example}")
    return dict(zip(names, pair, strict=True)) | {name: given for name, given in value.items() if name != key}


class Uniform(Model):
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


class Normal(Model):
    mean: Number
    deviation: Number = Field(ge=0)
    seed: Whole = Field(default=0, ge=0)

    @model_validator(mode="before")
    @classmethod
    def _from_moments(cls, value: Any) -> Any:
        return _from_pair(value, "normal", ("mean", "deviation"), "a mean and a deviation, such as [0, 1]")


def _as_pattern(value: Any) -> Any:
    return value if isinstance(value, dict | list | Model) or str(value).lower() == "inverse" else [value]


_Pattern = Annotated[list[Number], Field(min_length=1), Tag("<list>")]
_Uniform = Annotated[Uniform, Tag("<uniform>")]
_Normal = Annotated[Normal, Tag("<normal>")]
_Inverse = Annotated[Literal["inverse"], AnyCase, Tag("<inverse>")]
_VECTOR_FORMS = _one_of(_vector_form, "a number, a pattern, {random: …} or {normal: …}")
Entries = Annotated[_Pattern | _Uniform | _Normal, _VECTOR_FORMS, BeforeValidator(_as_pattern)]
"""Of a vector: a pattern that repeats, or random numbers."""


class FromZ(Model):
    z: Annotated[_Pattern | _Uniform | _Normal | _Inverse, _VECTOR_FORMS, BeforeValidator(_as_pattern)]


Start = Annotated[
    _Pattern | _Uniform | _Normal | _Inverse | Annotated[FromZ, Tag("<z>")],
    Discriminator(_vector_form),
    BeforeValidator(_as_pattern),
]


def is_random(vector: Start | None) -> bool:
    return isinstance(vector.z if isinstance(vector, FromZ) else vector, Uniform | Normal)
