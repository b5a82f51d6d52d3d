"""A call with no options against other solvers, on one thread. An argument keeps the cases whose names hold it.

Every answer is checked by the same residual. Each peer gets the loosest of its tolerances at which it passes.
"""

import sys
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from statistics import median
from typing import Any

import numpy as np
import scipy.sparse as sp
from threadpoolctl import threadpool_limits

import peer_solvers as peers
from common import contact, print_table, shuffled, timed
from gavebench import Lcp, gallery, solve_gave, solve_lcp
from gavebench.linalg import warm_up
from gavebench.problems import Vector

TOL = 1e-7
PEER_TOLERANCES = (1e-6, 1e-7, 1e-8, 1e-9, 1e-10, 1e-12, 1e-14)
Calls = dict[str, Callable[[], Any] | None]
"""None for a solver whose answer does not pass."""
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
    ours = partial(solve_lcp, lcp.M_operator, lcp.q, z0=z0)
    calls: Calls = {"gavebench": ours if lcp.complementarity(ours().z) <= TOL else None}
    for name, solver in rivals.items():
        tol = next((tol for tol in PEER_TOLERANCES if lcp.complementarity(solver(lcp, tol)) <= TOL), None)
        calls[name] = None if tol is None else partial(solver, lcp, tol)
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

    def passes(found: list[Vector]) -> bool:
        return all(lcp.complementarity(z) <= TOL for (lcp, _), z in zip(steps, found, strict=True))

    calls = {
        "gavebench": lambda: [solve_lcp(lcp.M, lcp.q, z0=z0).z for lcp, z0 in steps],
        "policy iteration": lambda: [peers.policy_iteration(*step) for step in steps],
    }
    return {name: call if passes(call()) else None for name, call in calls.items()}


def equation(method: str) -> Calls:
    ave = gallery.random_ave(1000, seed=1)
    calls = {
        "gavebench": lambda: solve_gave(ave.A_operator, None, ave.b, method=method).x,
        "Newton loop": lambda: peers.newton_loop(ave.A_operator, ave.b),
    }
    return {name: call if ave.is_solved_by(call(), TOL) else None for name, call in calls.items()}


def quadratic_program(n: int) -> Calls:
    """Minimise ½xᵀPx + cᵀx with Ax = b and x ≥ 0. Ours is the LCP of its optimality conditions."""
    random, m = np.random.default_rng(0), n // 3
    A, G = (sp.random_array((rows, n), density=4 / n, rng=random) + sp.eye_array(rows, n) for rows in (m, n // 2))
    P, c, b = G.T @ G, random.random(n) - 0.3, A @ random.random(n)
    M, q = sp.block_array([[P, -A.T], [A, None]], format="csr"), np.r_[c, -b]
    lower = np.r_[np.zeros(n), np.full(m, -np.inf)]

    def passes(z: Vector) -> bool:
        return bool(np.linalg.norm(np.minimum(z - lower, M @ z + q)) <= TOL * np.linalg.norm(q))

    ours = partial(solve_lcp, M, q, lower=lower)
    theirs = (partial(peers.quadratic_program, P, c, A, b, tol) for tol in PEER_TOLERANCES)
    return {"gavebench": ours if passes(ours().z) else None, "PIQP": next((f for f in theirs if passes(f())), None)}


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
    for number, example in enumerate((gallery.example1, gallery.example2), 1):
        yield f"Example {number}, μ = 4, n = 500²", 1.5, partial(on_lcp, example(500, 4), {"Jacobi": peers.with_jacobi})
    for m in (40, 60):
        yield f"Shuffled obstacle, n = {m}²", 1.5, partial(on_lcp, shuffled(gallery.obstacle(m)), PIQP)
    for n, share in product((60, 200, 1000), (2, 3)):
        rivals = PIQP | {"QuantEcon": peers.with_lemke}
        yield f"Contact, n = {n}, rank n/{share}", 1, partial(on_lcp, contact(n, n // share), rivals)
    yield "Quadratic program, 150 unknowns, 50 equations", None, partial(quadratic_program, 150)


def compare(name: str, target: float | None, given: Calls) -> dict[str, object]:
    """The solvers take turns. Each turn lasts at least 20 ms, and the median counts."""
    calls = {label: call for label, call in given.items() if call is not None}
    counts = {label: int(0.02 / timed(call)[0]) + 1 for label, call in calls.items()}
    turns: dict[str, list[float]] = {label: [] for label in calls}
    is_slow = min(counts.values(), default=1) == 1
    rounds = 5 if is_slow else 9
    for _ in range(rounds):
        for label, call in calls.items():
            turns[label].append(sum(timed(call)[0] for _ in range(counts[label])) / counts[label])
    ms = {label: 1e3 * median(times) for label, times in turns.items()}
    ours, best = ms.pop("gavebench", None), min(ms, key=lambda label: ms[label], default=None)
    return {
        "Problem": name,
        "Ours, ms": ours,
        "Best peer": best,
        "Its ms": ms[best] if best else None,
        "Ratio": ms[best] / ours if best and ours else None,
        "Target": target,
        "Other peers": ", ".join(f"{label} {ms[label] / ours:.2g}" for label in ms if label != best) if ours else "",
        "Failed": ", ".join(label for label in given if label not in calls),
    }


if __name__ == "__main__":
    with threadpool_limits(1):
        warm_up()
        words, rows = sys.argv[1:] or [""], []
        for name, target, calls in cases():
            if any(word in name for word in words):
                rows.append(compare(name, target, calls()))
    print_table("Time to an answer with ‖min(z, Mz + q)‖ ≤ 1e-7‖q‖. The ratio is the best peer's time over ours.", rows)
