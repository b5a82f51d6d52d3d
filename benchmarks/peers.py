"""A call with no options against other solvers, on one thread. An argument keeps the cases whose names hold it.

Every answer is checked by the same residual. Each peer gets the loosest of its tolerances at which it passes.
"""

import sys
from collections.abc import Callable, Iterator
from functools import partial
from statistics import median
from typing import Any

import numpy as np
import scipy.sparse as sp
from threadpoolctl import threadpool_limits

import peer_solvers as peers
from common import print_table, timed
from gavebench import Lcp, gallery, solve_gave, solve_lcp
from gavebench.problems import Vector

TOL = 1e-7
PEER_TOLERANCES = (1e-6, 1e-7, 1e-8, 1e-9, 1e-10, 1e-12, 1e-14)
Calls = dict[str, Callable[[], Any]]
Peers = dict[str, Callable[[Lcp, float], Vector]]
DENSE: Peers = {"QuantEcon": peers.with_lemke, "PIQP": peers.with_piqp, "pivoting": peers.with_pivoting}
SPARSE: Peers = {"PIQP": peers.with_piqp, "OSQP": peers.with_osqp, "Clarabel": peers.with_clarabel}
PIQP: Peers = {"PIQP": peers.with_piqp}


def dense(n: int, skew: float = 0.0) -> Lcp:
    random = np.random.default_rng(n)
    G = random.standard_normal((n, n))
    return Lcp(G @ G.T / n + 0.01 * np.eye(n) + skew * (G - G.T) / np.sqrt(n), random.standard_normal(n))


def bearing(m: int) -> Lcp:
    """Reynolds' equation for a journal bearing of eccentricity 0.8, on 2π × 20."""
    step, across = 2 * np.pi / (m + 1), 20 / (m + 1)
    faces, nodes = ((1 + 0.8 * np.cos(step * at)) ** 3 for at in (np.arange(m + 1) + 0.5, np.arange(1, m + 1)))
    around = sp.diags_array([-faces[1:-1], faces[:-1] + faces[1:], -faces[1:-1]], offsets=[-1, 0, 1]) / step**2
    along = sp.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(m, m)) / across**2
    M = sp.kron(sp.eye_array(m), around) + sp.kron(along, sp.diags_array(nodes))
    return Lcp(M, np.tile(-0.8 * np.sin(step * np.arange(1, m + 1)), m))


def on_lcp(lcp: Lcp, rivals: Peers, z0: Vector | None = None) -> Calls:
    calls: Calls = {"gavebench": partial(solve_lcp, lcp.M_operator, lcp.q, z0=z0)}
    if lcp.complementarity(calls["gavebench"]().z) > TOL:
        raise SystemExit("gavebench's answer does not pass")
    for name, solver in rivals.items():
        if tol := next((tol for tol in PEER_TOLERANCES if lcp.complementarity(solver(lcp, tol)) <= TOL), None):
            calls[name] = partial(solver, lcp, tol)
    return calls


def moved(lcp: Lcp) -> Calls:
    q = lcp.q * (1 + 1e-3 * np.random.default_rng(0).standard_normal(lcp.n))
    return on_lcp(Lcp(lcp.M, q), PIQP, z0=solve_lcp(lcp.M, lcp.q).z)


def put(points: int) -> Calls:
    """The solves alone, without building each step's problem."""
    option, z, steps = gallery.AmericanPut(points), np.zeros(points), []
    for _ in range(option.steps):
        steps.append((lcp := option.step(z), z))
        z = solve_lcp(lcp.M, lcp.q, z0=z).z
    return {
        "gavebench": lambda: [solve_lcp(lcp.M, lcp.q, z0=z0) for lcp, z0 in steps],
        "policy iteration": lambda: [peers.policy_iteration(*step) for step in steps],
    }


def equation(method: str) -> Calls:
    ave = gallery.random_ave(1000, seed=1)
    ours = partial(solve_gave, ave.A_operator, None, ave.b, method=method)
    if not ours().converged:
        raise SystemExit("the dense AVE was not solved")
    return {"gavebench": ours, "Newton loop": partial(peers.newton_loop, ave.A_operator, ave.b)}


def cases() -> Iterator[tuple[str, float | None, Callable[[], Calls]]]:
    """The name, the target for the best peer's time over ours, and the calls."""
    for n, target in ((10, 0.2), (100, 1), (800, 2), (1000, 2)):
        yield f"Dense, n = {n}", target, partial(on_lcp, dense(n), DENSE)
    yield (
        "Dense, nonsymmetric, n = 300",
        None,
        lambda: on_lcp(dense(300, 0.5), {k: DENSE[k] for k in DENSE if k != "PIQP"}),
    )
    for method in ("auto", "gn"):
        yield f"Dense AVE, n = 1000, {method}", 0.8, partial(equation, method)
    for m, target in ((10, 1), (40, 1), (60, 1), (300, 6)):
        yield f"Obstacle, n = {m}²", target, partial(on_lcp, gallery.obstacle(m), SPARSE if m < 300 else PIQP)
    yield "Bearing, n = 150²", 3, lambda: on_lcp(bearing(150), PIQP)
    yield "Warm: obstacle, n = 150²", 10, lambda: moved(gallery.obstacle(150))
    yield "Warm: bearing, n = 150²", 10, lambda: moved(bearing(150))
    for points in (400, 4000):
        yield f"Warm: put, n = {points}, 200 steps", 1, partial(put, points)
    yield "Example 1, μ = 4, n = 500²", 20, lambda: on_lcp(gallery.example1(500, 4), {"OSQP": peers.with_osqp})


def compare(name: str, target: float | None, calls: Calls) -> dict[str, object]:
    """The solvers take turns. Each turn lasts at least 20 ms, and the median counts."""
    counts = {label: int(0.02 / timed(call)[0]) + 1 for label, call in calls.items()}
    turns: dict[str, list[float]] = {label: [] for label in calls}
    for _ in range(3 if min(counts.values()) == 1 else 9):
        for label, call in calls.items():
            turns[label].append(sum(timed(call)[0] for _ in range(counts[label])) / counts[label])
    ms = {label: 1e3 * median(times) for label, times in turns.items()}
    ours, best = ms.pop("gavebench"), min(ms, key=lambda label: ms[label])
    return {
        "Problem": name,
        "Ours, ms": ours,
        "Best peer": best,
        "Its ms": ms[best],
        "Ratio": ms[best] / ours,
        "Target": target,
    }


if __name__ == "__main__":
    with threadpool_limits(1):
        wanted = (case for case in cases() if any(word in case[0] for word in sys.argv[1:] or [""]))
        rows = [compare(name, target, calls()) for name, target, calls in wanted]
    print_table("Time to an answer with ‖min(z, Mz + q)‖ ≤ 1e-7‖q‖. The ratio is the best peer's time over ours.", rows)
