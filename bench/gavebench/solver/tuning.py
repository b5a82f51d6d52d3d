"""Choose a method's parameters: the best of those that the caller lists, and an ω if the caller gives none."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from time import perf_counter
from typing import Any

import numpy as np

from gavebench.errors import InputError
from gavebench.linalg import Factorizer
from gavebench.methods import Limits, Loop, Method, Result
from gavebench.methods.merit import Merit, merit_of
from gavebench.methods.registry import RegisteredMethod
from gavebench.parameters import formulas
from gavebench.parameters.grids import combinations, grid_values
from gavebench.problems import Gave, Vector
from gavebench.problems.arrays import as_shift
from gavebench.problems.far_rows import errors_of_rows
from gavebench.solver.quantities import Quantities
from gavebench.solver.running import Solving

_TRIAL_STEPS = 50  # enough to tell the rates of our own guesses at ω apart


def choices_of(
    problem: Gave, entry: RegisteredMethod, omega: Any, parameters: Any
) -> tuple[list[dict[str, Any]], bool]:
    """Every combination of the parameters, ω first, and whether the values of ω are our own guesses."""
    if not isinstance(parameters, Mapping):
        raise InputError(f"parameters must be a dictionary, not {parameters!r}")
    given = dict(parameters)
    if "omega" in entry.defaults and omega is not None:
        if "omega" in given:
            raise InputError("give omega by itself or among the parameters, not both")
        given["omega"] = omega if isinstance(omega, Mapping) else [omega]  # a list is a diagonal
    by_formula = {name: str(each["formula"]) for name, each in given.items() if _is_formula(each)}
    axes = {name: _values(name, each) for name, each in given.items() if name not in by_formula}
    is_guessed = "omega" in entry.defaults and "omega" not in given
    if is_guessed:
        axes["omega"] = entry.kind.omega_guesses(problem, {name: values[0] for name, values in axes.items()})
    for value in axes.get("omega", ()):
        as_shift(value, problem.n)  # a bad one is an error even if no step is needed
    entry.check_values({name: [] if name == "omega" else axes.get(name, []) for name in [*axes, *by_formula]})
    choices = combinations(dict(sorted(axes.items(), key=lambda item: item[0] != "omega")))
    return (_with_formulas(choices, by_formula, problem, entry) if by_formula else choices), is_guessed


def best_of(
    choices: list[dict[str, Any]],
    entry: RegisteredMethod,
    problem: Gave,
    limits: Limits,
    start: Callable[[Method], Vector | None],
    *,
    briefly: bool,
) -> dict[str, Any]:
    """The first of the best. Where none converges, the least RES. `briefly` judges by a few steps of each."""
    if len(choices) == 1:
        return choices[0]
    started, factorize = perf_counter(), Factorizer(remember=True)
    most_steps = min(limits.max_iter, _TRIAL_STEPS) if briefly else limits.max_iter
    trial = replace(limits, max_iter=most_steps, callback=None)
    best = choices[0]
    least = merit_of(0, None, None)
    for parameters in choices:
        if limits.time_limit is not None:
            trial = replace(trial, time_limit=limits.time_limit / 2 - (perf_counter() - started))
        method, private_copy = entry.build(parameters), entry.private_copy(problem)
        try:
            method.check(private_copy or problem)
        except InputError:  # it takes the problem with other parameters
            continue
        solving = Solving(method, Loop(problem, factorize, trial, start(method), private_copy))
        result = solving.confirmed(solving.run(try_shortcut=False))
        merit = _merit(result, problem, limits.tol)
        if result.iterations and merit < least:
            best, least = parameters, merit
        if result.converged and not entry.is_whole:  # a whole solver may use max_iter for more than stopping
            trial = replace(trial, max_iter=result.iterations)
    return best


def _merit(result: Result, problem: Gave, tol: float) -> Merit:
    if result.converged:
        return merit_of(1, result.iterations, result.residual)
    if result.residual <= tol:  # large rows hide the others, so these decide. A row's error is at most 1
        return merit_of(0, None, tol * errors_of_rows(problem, result.x).max())
    return merit_of(0, None, result.residual)


def _is_formula(given: Any) -> bool:
    return isinstance(given, Mapping) and set(given) == {"formula"}


def _with_formulas(
    choices: list[dict[str, Any]], by_formula: dict[str, str], problem: Gave, entry: RegisteredMethod
) -> list[dict[str, Any]]:
    for formula in by_formula.values():
        formulas.check_names(formula, [*entry.defaults, "n", *formulas.QUANTITIES])
    used = set().union(*map(formulas.names_in, by_formula.values()))
    quantities = Quantities(problem)
    known = {name: quantities.value(name, entry.kind) for name in formulas.QUANTITIES if name in used}
    complete, failure = [], None
    for choice in choices:
        try:
            complete.append(choice | formulas.evaluate(by_formula, known | {"n": problem.n, **entry.defaults} | choice))
        except formulas.NoValueError as error:
            failure = error
    if failure and not complete:
        raise failure
    return complete


def _values(name: str, given: Any) -> list[Any]:
    if isinstance(given, Mapping):
        try:
            return grid_values(**given)
        except TypeError:
            raise InputError(f"{name}: a grid is three numbers: start, stop and step") from None
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
    if isinstance(given, np.ndarray) and given.ndim == 1:
        given = given.tolist()
    values = list(given) if isinstance(given, list | tuple | range) else [given]
    if not values:
        raise InputError(f"{name} has no values")
    return values
