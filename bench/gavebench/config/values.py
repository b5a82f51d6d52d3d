"""The numbers, grids and vectors in a config, in the forms that people type. A stored run holds the same types."""

import re
from collections.abc import Callable
from typing import Annotated, Any, Literal, Self, TypeAlias

from pydantic import BaseModel, BeforeValidator, ConfigDict, Discriminator, Field, Tag, model_validator

from gavebench.files.numbers import to_number
from gavebench.parameters.formulas import normal_form
from gavebench.parameters.grids import colon_range, grid_values

Value: TypeAlias = bool | int | float | str
Parameters: TypeAlias = dict[str, Value]

_SQUARED = re.compile(r"\s*(²|\^\s*2|\*\*\s*2)$")
_TRUTH_VALUES = {"true": True, "false": False}
_EXACT_INTEGERS = 2**53  # below this, a float holds every whole number


class Model(BaseModel):
    """The base of every record that is read or stored. It is frozen, and refuses an unknown key."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


def _number(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    number = to_number(value)
    if number is None:
        advice = "; write it with a point and no comma" if "," in value else ""
        raise ValueError(f"{value!r} is not a number{advice}")
    return number


def _size(value: Any) -> Any:
    """Read a size. Tables head the size m = 100 as 100² or 100^2, so these mean 100 too."""
    if isinstance(value, str):
        value = _SQUARED.sub("", value)
    return _number(value)


def to_value(value: Any) -> Value:
    """Read a number, a truth value or a word. A whole number becomes an integer, so −4 and −4.0 are one value."""
    if isinstance(value, str):
        number = to_number(value)
        if number is None:
            return _TRUTH_VALUES.get(value.lower(), value)
        value = number
    if not isinstance(value, bool | int | float):
        raise ValueError("must be one number or word")
    if isinstance(value, float) and value.is_integer() and abs(value) < _EXACT_INTEGERS:
        return int(value)
    return value


def _as_list(value: Any) -> Any:
    """Read one value, a text with commas, or MATLAB's 10:10:50 as a list."""
    if isinstance(value, list | tuple):
        return value
    if not isinstance(value, str):
        return [value]
    parts = colon_range(value)
    if parts is None:
        return [item.strip() for item in value.split(",")]
    return grid_values(start=_number(parts["start"]), step=_number(parts["step"]), stop=_number(parts["stop"]))


def _in_lower_case(value: Any) -> Any:
    return value.lower() if isinstance(value, str) else value


def one_of(form: Callable[[Any], str], allowed: str) -> Discriminator:
    """Let `form` choose among the tagged types of a union. `allowed` names them for the user."""
    return Discriminator(form, custom_error_type="form", custom_error_message=f"must be {allowed}")


Number = Annotated[float, BeforeValidator(_number)]
Whole = Annotated[int, BeforeValidator(_number)]
Size = Annotated[int, Field(ge=1), BeforeValidator(_size)]
OneOrMore = BeforeValidator(_as_list)
AnyCase = BeforeValidator(_in_lower_case)


class Grid(Model):
    """The values start, start + step, …, up to stop."""

    start: Annotated[int | float, BeforeValidator(_number)]
    stop: Annotated[int | float, BeforeValidator(_number)]
    step: Annotated[int | float, BeforeValidator(_number)]


class Formula(Model):
    """A value that follows from the problem and from the method's other parameters."""

    formula: Annotated[str, BeforeValidator(lambda text: normal_form(str(text)))]


class File(Model):
    """A value that is a matrix in a file."""

    file: str


Values: TypeAlias = Grid | Formula | list[Value] | Value


def listed(values: Values) -> list[Value]:
    """List a parameter's values. A formula has none until a problem and a point are known."""
    if isinstance(values, Grid):
        return list(grid_values(values.start, values.stop, values.step))
    if isinstance(values, Formula):
        return []
    return values if isinstance(values, list) else [values]


def _from_pair(data: Any, key: str, names: tuple[str, str], example: str) -> Any:
    """Give two numbers their names. For example, {random: [-1, 1]} becomes {low: -1, high: 1}."""
    if not isinstance(data, dict) or key not in data:
        return data
    others = dict(data)
    pair = others.pop(key)
    if not isinstance(pair, list) or len(pair) != 2:
        raise ValueError(f"{key} must be {example}")
    return dict(zip(names, pair, strict=True)) | others


class Uniform(Model):
    """Random entries that are uniform on an interval."""

    low: Number
    high: Number
    seed: Whole = Field(default=0, ge=0)

    @model_validator(mode="before")
    @classmethod
    def _from_range(cls, data: Any) -> Any:
        return _from_pair(data, "random", ("low", "high"), "a range, such as [-1, 1]")

    @model_validator(mode="after")
    def _check_range(self) -> Self:
        if self.high < self.low:
            raise ValueError(f"the range ends at {self.high:g}, below its start at {self.low:g}")
        return self


class Normal(Model):
    """Random entries with a normal distribution."""

    mean: Number
    deviation: Number = Field(ge=0)
    seed: Whole = Field(default=0, ge=0)

    @model_validator(mode="before")
    @classmethod
    def _from_moments(cls, data: Any) -> Any:
        return _from_pair(data, "normal", ("mean", "deviation"), "a mean and a deviation, such as [0, 1]")


def _as_pattern(value: Any) -> Any:
    """Read one number as a pattern of length one."""
    if isinstance(value, dict | list | Model) or str(value).lower() == "inverse":
        return value
    return [value]


def _vector_form(value: Any) -> str:
    """Tell the form of a vector, by the tag of the type that is to check it."""
    if isinstance(value, list):
        return "<list>"
    if not isinstance(value, dict | Model):
        return "<inverse>"
    keys = dict(value).keys()
    if "z" in keys:
        return "<z>"
    if "normal" in keys or "mean" in keys:
        return "<normal>"
    return "<uniform>"


_Pattern = Annotated[list[Number], Field(min_length=1), Tag("<list>")]
_Uniform = Annotated[Uniform, Tag("<uniform>")]
_Normal = Annotated[Normal, Tag("<normal>")]
_Inverse = Annotated[Literal["inverse"], AnyCase, Tag("<inverse>")]
_VECTOR_FORMS = one_of(_vector_form, "a number, a pattern, {random: …} or {normal: …}")

Entries = Annotated[_Pattern | _Uniform | _Normal, _VECTOR_FORMS, BeforeValidator(_as_pattern)]
"""The entries of a vector: a pattern that repeats, or random numbers."""


class FromZ(Model):
    """A start that is given as an LCP's z⁰."""

    z: Annotated[_Pattern | _Uniform | _Normal | _Inverse, _VECTOR_FORMS, BeforeValidator(_as_pattern)]


Start = Annotated[
    _Pattern | _Uniform | _Normal | _Inverse | Annotated[FromZ, Tag("<z>")],
    Discriminator(_vector_form),
    BeforeValidator(_as_pattern),
]
"""A start: the entries of x⁰, the word `inverse` for A⁻¹b, or either of these for z⁰."""


def is_random(vector: Start | None) -> bool:
    """Whether each instance has other entries in this vector."""
    entries = vector.z if isinstance(vector, FromZ) else vector
    return isinstance(entries, Uniform | Normal)
