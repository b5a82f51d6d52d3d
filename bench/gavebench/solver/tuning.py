"""Choose a method's parameters: the best of those that the caller lists, and an ω if the caller gives none."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from time import perf_counter
from typing import Any

import numpy as np

from gavebench.errors import InputError
from gavebench.grids import grid_values
from gavebench.linalg import Factorizer
from gavebench.methods.base import Method
from gavebench.methods.loop import Limits, iterate
from gavebench.methods.registry import Entry
from gavebench.problems import Gave, Vector
from gavebench.problems.arrays import as_shift

_SHIFTS = (1.0, 0.5, 2.0, 0.25, 4.0, 0.1, 0.0)  # times the size of the matrices
_RELAXATIONS = (1.0, 0.75, 0.5, 1.25, 0.25)
_TRIAL_STEPS = 50


def axes_of(problem: Gave, entry: Entry, omega: Any, parameters: Any) -> tuple[dict[str, list[Any]], bool]:
    """The values of each parameter, ω first, and whether those of ω are our own guesses."""
    if not isinstance(parameters, Mapping):
        raise InputError(f"parameters must be a dictionary, not {parameters!r}")
    axes = {name: _values(name, given) for name, given in parameters.items()}
    guessed = "omega" in entry.defaults and omega is None and "omega" not in axes
    if guessed:
        axes["omega"] = _guesses(problem, entry, axes)
    elif "omega" in entry.defaults and omega is not None:
        if "omega" in axes:
            raise InputError("give omega by itself or among the parameters, not both")
        axes["omega"] = _values("omega", omega) if isinstance(omega, Mapping) else [omega]  # a list is a diagonal
    entry.check_values({name: values * (name != "omega") for name, values in axes.items()})
    for value in axes.get("omega", ()):
        as_shift(value, problem.n)  # a bad one is an error even if no step is needed
    return dict(sorted(axes.items(), key=lambda item: item[0] != "omega")), guessed


def best_of(
    choices: list[dict[str, Any]],
    entry: Entry,
    problem: Gave,
    limits: Limits,
    start: Callable[[Method], Vector | None],
    *,
    briefly: bool,
) -> dict[str, Any]:
    """The least IT, then the least RES, then the first. `briefly` judges by a few steps of each."""
    started, factorize = perf_counter(), Factorizer(remember=True)
    trial = Limits(limits.tol, min(limits.max_iter, _TRIAL_STEPS) if briefly else limits.max_iter)
    best, least = choices[0], (np.inf, np.inf)
    for parameters in choices if len(choices) > 1 else ():
        if limits.time_limit is not None:
            trial = replace(trial, time_limit=limits.time_limit / 2 - (perf_counter() - started))
        result = iterate(problem, method := entry.build(parameters), factorize, trial, start(method))
        score = result.iterations if result.converged else np.inf, result.residual
        if result.iterations and score < least:
            best, least = parameters, score
        if result.converged:
            trial = replace(trial, max_iter=result.iterations)
    return best


def _values(name: str, given: Any) -> list[Any]:
    if isinstance(given, Mapping):
        try:
            return grid_values(**given)
        except (TypeError, InputError) as error:
            cause = error if isinstance(error, InputError) else "a grid is three numbers: start, stop and step"
            raise InputError(f"{name}: {cause}") from None
    if isinstance(given, np.ndarray) and given.ndim == 1:
        given = given.tolist()
    if not (values := list(given) if isinstance(given, list | tuple | range) else [given]):
        raise InputError(f"{name} has no values")
    return values


def _guesses(problem: Gave, entry: Entry, axes: dict[str, list[Any]]) -> list[float]:
    if getattr(entry.make, "omega_relaxes", False) or axes.get("shift") == ["diagonal"]:
        return list(_RELAXATIONS)
    size = float((abs(problem.raw_A).sum(axis=1) + abs(problem.raw_B).sum(axis=1)).mean()) / 2
    return [size * shift for shift in _SHIFTS]
