"""The registry of problem families: functions from a size to a problem."""

from collections.abc import Callable
from dataclasses import dataclass
from numbers import Integral

from gavebench.errors import InputError
from gavebench.registry import Definition, Registered, Registry


@dataclass(frozen=True)
class Family(Registered):
    unknowns: Callable[[int], int] | None


FAMILIES = Registry[Family]("problem")
find_family = FAMILIES.find


def register_problem(
    name: str, *, label: str | None = None, unknowns: Callable[[int], int] | None = None
) -> Callable[[Definition], Definition]:
    """Register a family of problems, so that a config can name it.

    It decorates ``build(size, **parameters)``, which returns a `Gave` or an `Lcp`, and the same one in every
    process. A family with the parameter ``seed`` can have instances. Registering a name again replaces it.

    Parameters
    ----------
    name : str
        For configs, in any letter case.
    label : str, optional
        For captions.
    unknowns : callable, optional
        ``unknowns(size)`` gives n without building, so that a size too large for memory is refused at once.

    Returns
    -------
    callable
        The decorator.

    Examples
    --------
    >>> @gavebench.register_problem("diagonal", unknowns=lambda size: size)
    ... def diagonal(size, entry=3):
    ...     return gavebench.Gave(entry * np.eye(size), None, np.ones(size))
    """
    return FAMILIES.decorator(name, label, Family, unknowns=unknowns)


def require_size(size: object, name: str) -> None:
    if not isinstance(size, Integral) or int(size) < 1:
        raise InputError(f"{name} must be a positive whole number, not {size!r}")
