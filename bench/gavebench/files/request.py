"""What the caller wants from a file, and what the readers have to say about it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from gavebench.errors import InputError, blaming

_MOST_TRIED = 30


class WrongShapeError(InputError):
    """The file is sound, but holds nothing of the wanted shape."""


@dataclass(frozen=True)
class Request:
    vector: bool
    n: int | None = None
    choices: list[str] = field(default_factory=list)
    """What follows the file's name, between colons. Each reader takes its own from the front."""
    infinite: bool = False
    """Whether entries may be infinite, as bounds may."""
    notes: list[str] = field(default_factory=list)
    """What was taken for something other than data."""

    @property
    def wanted(self) -> str:
        return "vector" if self.vector else "square matrix"

    def take_choice(self) -> str | None:
        return self.choices.pop(0) if self.choices else None

    def fits(self, shape: tuple[int, ...]) -> bool:
        if 0 in shape:
            return False
        if self.vector:
            return len(shape) == 1 or (len(shape) == 2 and 1 in shape)
        return len(shape) == 2 and shape[0] == shape[1]


def pick_part(parts: Mapping[str, Callable[[Request], Any]], kind: str, request: Request) -> Any:
    """Read the named part of an archive or a workbook, or else the only part that can be meant."""
    listing = ", ".join(list(parts)[:_MOST_TRIED])
    if len(parts) > _MOST_TRIED:
        listing += " and more"
    if not parts:
        raise InputError(f"it holds no {kind} with data")
    names = list(parts)
    if request.choices:
        choice = request.choices[0]
        named = [name for name in names if name == choice] or [
            name for name in names if choice.lower() in (name.lower(), name.lower().rpartition("/")[2])
        ]
        if named:
            names = named
            request.take_choice()
        elif len(names) > 1:
            raise InputError(f"there is no {kind} {choice!r}. It holds {listing}")
    if len(names) > 1:
        names = [name for name in names if len(names) > _MOST_TRIED or _may_fit(parts[name], request)]
        if not names:
            raise WrongShapeError(f"there is no {request.wanted} in it. It holds {listing}")
        if len(names) > 1:
            raise InputError(f"it holds more than one {kind}: {listing}. Choose with FILE:{kind.upper()}")
        request.notes.append(f"the {kind} {names[0]!r} is the only {request.wanted}")
    with blaming(f"{kind} {names[0]!r}"):
        return parts[names[0]](request)


def _may_fit(read: Callable[[Request], Any], request: Request) -> bool:
    try:
        return request.fits(read(replace(request, choices=[], notes=[])).shape)
    except InputError as error:  # a damaged part may be the one that is meant
        return not isinstance(error, WrongShapeError)
