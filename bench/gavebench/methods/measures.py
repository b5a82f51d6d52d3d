"""Users' own columns."""

from collections.abc import Callable

from gavebench.registry import Definition, Registered, Registry

MEASURES = Registry[Registered]("measure")


def register_measure(name: str, *, label: str | None = None) -> Callable[[Definition], Definition]:
    """Register a measure, so that a config's ``columns`` can name it.

    It decorates ``measure(problem, result)``, which returns a number or None. It is computed once for each cell,
    untimed, at the parameters that the table shows. ``result.method`` and ``result.parameters`` say what ran.
    Over instances, a table shows the mean.

    Parameters
    ----------
    name : str
        For ``columns`` and results.csv.
    label : str, optional
        The heading in a table. The default is the name.

    Returns
    -------
    callable
        The decorator.

    Examples
    --------
    >>> @gavebench.register_measure("negative", label="Negative entries")
    ... def negative(problem, result):
    ...     return int((result.x < 0).sum())
    """
    return MEASURES.decorator(name, label, Registered)
