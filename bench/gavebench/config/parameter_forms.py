"""The forms that a parameter's values take in a config: one value, a list, a grid, a formula or a file.

`_form` tells the form of what was typed, and pydantic then checks it as the type that has this tag.
"""

from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, Tag

from gavebench.config.values import File, Formula, Grid, Model, Number, Value, listed, one_of, to_value
from gavebench.parameters.grids import colon_range

OMEGA_GRID = Grid(start=0.1, stop=30.0, step=0.1)


def _form(value: Any) -> str:
    if isinstance(value, list):
        return "<list>"
    if not isinstance(value, dict | Model):
        return "<fixed>"
    keys = dict(value).keys()
    if "formula" in keys:
        return "<formula>"
    if "file" in keys:
        return "<file>"
    return "<grid>"


def _from_colons(value: Any) -> Any:
    """Read MATLAB's 0.1:0.1:2 as a grid, with or without its brackets."""
    is_in_brackets = isinstance(value, list) and len(value) == 1
    text = value[0] if is_in_brackets else value
    if not isinstance(text, str):
        return value
    return colon_range(text) or value


def _checked_grid(grid: Grid) -> Grid:
    """Check a grid. A grid of whole numbers gives integers, since a parameter may be a count."""
    listed(grid)  # which refuses an empty grid, or one with too many points
    is_whole = all(number % 1 == 0 for number in (grid.start, grid.stop, grid.step))
    kind = int if is_whole else float
    return _converted(grid, kind)


def _checked_omega_grid(grid: Grid) -> Grid:
    if grid.start < 0:
        raise ValueError(f"start must be at least 0, but {grid.start:g} is given")
    return _converted(_checked_grid(grid), float)


def _converted(grid: Grid, kind: type[int] | type[float]) -> Grid:
    return Grid(start=kind(grid.start), stop=kind(grid.stop), step=kind(grid.step))


_FromColons = BeforeValidator(_from_colons)
_Distinct = AfterValidator(lambda values: list(dict.fromkeys(values)))
_WithOmegaDefaults = BeforeValidator(lambda grid: dict(OMEGA_GRID) | dict(grid))

_Value = Annotated[Value, BeforeValidator(to_value)]
_Fixed = Annotated[_Value, Tag("<fixed>")]
_List = Annotated[list[_Value], Field(min_length=1), _Distinct, Tag("<list>")]
_Grid = Annotated[Grid, AfterValidator(_checked_grid), Tag("<grid>")]
_Formula = Annotated[Formula, Tag("<formula>")]
_File = Annotated[File, Tag("<file>")]

_OmegaValue = Annotated[Number, Field(ge=0)]
_OmegaFixed = Annotated[_OmegaValue, Tag("<fixed>")]
_OmegaList = Annotated[list[_OmegaValue], Field(min_length=1), _Distinct, Tag("<list>")]
_OmegaGrid = Annotated[Grid, _WithOmegaDefaults, AfterValidator(_checked_omega_grid), Tag("<grid>")]

Omega = Annotated[
    _OmegaGrid | _Formula | _OmegaList | _OmegaFixed,
    one_of(_form, "a number, a list, a grid or a formula"),
    _FromColons,
]
"""The values of ω. They are never negative."""

OfProblem = Annotated[_Grid | _List | _Fixed, one_of(_form, "a value, a list or a grid"), _FromColons]
"""The values of a problem's parameter."""

OfMethod = Annotated[_Grid | _List | _Fixed | _Formula | _File, Discriminator(_form), _FromColons]
"""The values of a method's parameter other than ω."""
