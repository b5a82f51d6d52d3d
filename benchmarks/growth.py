"""Time and peak memory up to ten times the paper's largest n. Each solve has a process of its own."""

import math
import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

import psutil
from threadpoolctl import threadpool_limits

from common import print_table, timed
from gavebench.linalg import Factorizer, warm_up
from gavebench.methods import Limits
from gavebench.problems import find_family
from gavebench.solver import run_method

SIZES = (500, 1000, 1600)
CASES = {
    "Example 1, μ = −4, SSMN": ("example1", -4, "ssmn", 6.0),
    "Example 2, μ = −4, SSMN": ("example2", -4, "ssmn", 6.1),
    "Example 1, μ = 4, auto": ("example1", 4, "auto", None),
    "Obstacle, auto": ("obstacle", None, "auto", None),
    "Example 2, μ = 4, auto": ("example2", 4, "auto", None),
}


def measure(m: int, family: str, mu: float | None, method: str, omega: float | None) -> tuple[float, int]:
    """The least time of three solves, and the bytes that the problem and its solve add to the process."""
    with threadpool_limits(1):
        warm_up()
        before = psutil.Process().memory_info().rss
        problem = find_family(family).build(m, *([] if mu is None else [mu]))
        times = []
        for _ in range(3):
            seconds, result = timed(
                partial(run_method, problem, method, {"omega": omega} if omega else {}, Limits(), Factorizer())
            )
            if not result.converged:
                raise SystemExit(f"{method} did not converge on {family} with m = {m}")
            times.append(seconds)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return min(times), peak - before


if __name__ == "__main__":
    rows: list[dict[str, object]] = []
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        for name, case in CASES.items():
            results = [pool.submit(measure, m, *case).result() for m in SIZES]
            exponents = [
                math.log(last / first, (SIZES[-1] / SIZES[0]) ** 2)
                for first, last in zip(results[0], results[-1], strict=True)
            ]
            sizes = {
                f"n = {m}²": f"{s:.2f} s, {size / 1e6:,.0f} MB" for m, (s, size) in zip(SIZES, results, strict=True)
            }
            rows.append({"Case": name, **sizes, "Time": f"n^{exponents[0]:.2f}", "Memory": f"n^{exponents[1]:.2f}"})
    print_table("Growth with n. Over this range, n log n is n^1.07.", rows)
