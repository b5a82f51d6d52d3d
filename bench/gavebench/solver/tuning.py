"""Choose an ω when the caller gives none."""

from dataclasses import replace
from time import perf_counter

import numpy as np

from gavebench.linalg import Factorizer
from gavebench.methods.loop import Limits, iterate
from gavebench.methods.registry import Entry
from gavebench.problems import Gave, Vector

_SHIFTS = (1.0, 0.5, 2.0, 0.25, 4.0, 0.1, 0.0)  # times the size of the matrices
_RELAXATIONS = (1.0, 0.75, 0.5, 1.25, 0.25)
_TRIAL_STEPS = 50


def choose_omega(problem: Gave, entry: Entry, factorize: Factorizer, limits: Limits, x0: Vector | None) -> float:
    """The best of a short list, judged by a trial of a few steps each."""
    started = perf_counter()
    size = float((abs(problem.A).sum(axis=1) + abs(problem.B).sum(axis=1)).mean()) / 2
    candidates = _RELAXATIONS if entry.name.startswith("sor-like") else [size * shift for shift in _SHIFTS]
    trial = Limits(limits.tol, min(limits.max_iter, _TRIAL_STEPS))
    best, least = candidates[0], (np.inf, np.inf)
    for omega in candidates:
        if limits.time_limit is not None:
            trial = replace(trial, time_limit=limits.time_limit / 2 - (perf_counter() - started))
        result = iterate(problem, entry.build(omega), factorize, trial, x0)
        score = result.iterations if result.converged else np.inf, result.residual
        if result.iterations and score < least:
            best, least = omega, score
        if result.converged:
            trial = replace(trial, max_iter=result.iterations)
    return best
