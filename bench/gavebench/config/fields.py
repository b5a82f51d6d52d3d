"""Field types that take values as people type them."""

import re
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from gavebench.files.numbers import to_number
from gavebench.parameters.grids import colon_range, grid_values
from gavebench.store.cells import Value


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
    if isinstance(value, str):
        number = to_number(value)
        value = {"true": True, "false": False}.get(value.lower(), value) if number is None else number
    if not isinstance(value, bool | int | float | str):
        raise ValueError("must be one number or word")
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 2**53 else value


def _listed(value: Any) -> Any:
    if isinstance(value, str) and (parts := colon_range(value)):
        return grid_values(**{name: _number(text) for name, text in parts.items()})
    if isinstance(value, str):
        return [item.strip() for item in value.split(",")]
    return value if isinstance(value, list | tuple) else [value]


Number = Annotated[float, BeforeValidator(_number)]
Whole = Annotated[int, BeforeValidator(_number)]
Size = Annotated[int, Field(ge=1), BeforeValidator(_size)]
Parameter = Annotated[Value, BeforeValidator(to_value)]
OneOrMore = BeforeValidator(_listed)
AnyCase = BeforeValidator(lambda value: value.lower() if isinstance(value, str) else value)
