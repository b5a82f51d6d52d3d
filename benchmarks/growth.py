"""Time and peak memory as a problem grows tenfold. Each solve has a process of its own."""

import math
import resource
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

import psutil
from threadpoolctl import threadpool_limits

from common import contact, print_table, shuffled, timed
from gavebench import Lcp, Status, gallery, solve_lcp
from gavebench.linalg import warm_up
from gavebench.methods.lower_bounds import Screen

Work = Callable[[int], Callable[[], object]]
"""From a size to the call that is timed."""


def solving(lcp: Lcp, expected: Status = Status.CONVERGED, **options: object) -> Callable[[], None]:
    def solve() -> None:
        if (status := solve_lcp(lcp.M_operator, lcp.q, **options).status) != expected:  # type: ignore[arg-type]
            raise SystemExit(f"the solve with n = {lcp.n} ended as {status}")

    return solve


def screening(lcp: Lcp) -> Callable[[], object]:
    return lambda: list(Screen(lcp).lower_bounds([(1.0, 8 + k / 10) for k in range(8)], None, 10, (1e-2, 1e-3), 1))


# The two sizes, and the work.
CASES: dict[str, tuple[int, int, Work]] = {
    "Example 1, μ = −4, SSMN": (500, 1600, lambda m: solving(gallery.example1(m, -4), method="ssmn", omega=6.0)),
    "Example 2, μ = −4, SSMN": (500, 1600, lambda m: solving(gallery.example2(m, -4), method="ssmn", omega=6.1)),
    "An indefinite shift, 5 steps": (
        300,
        950,
        lambda m: solving(gallery.example1(m, -4), Status.STEP_LIMIT, method="mn", omega=1.3, max_iter=5),
    ),
    "The screen, 8 ω and 10 steps": (500, 1600, lambda m: screening(gallery.example2(m, -4))),
    "Example 2, μ = 4, auto": (500, 1600, lambda m: solving(gallery.example2(m, 4))),
    "Obstacle, auto": (300, 950, lambda m: solving(gallery.obstacle(m))),
    "Shuffled obstacle, auto": (60, 190, lambda m: solving(shuffled(gallery.obstacle(m)))),
    "Contact of rank n/3, auto": (300, 3000, lambda n: solving(contact(n, n // 3))),
}


def measure(name: str, size: int) -> tuple[float, int]:
    """The least time of two calls, and the bytes that the problem and the call add to the process."""
    with threadpool_limits(1):
        warm_up()
        before = psutil.Process().memory_info().rss
        call = CASES[name][2](size)
        seconds = min(timed(call)[0] for _ in range(2))
    unit = 1 if sys.platform == "darwin" else 1024
    return seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit - before


if __name__ == "__main__":
    rows: list[dict[str, object]] = []
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        for name, (small, large, _) in CASES.items():
            first, last = pool.map(partial(measure, name), (small, large))
            row: dict[str, object] = {"Case": name, "Sizes": f"{small}, {large}"}
            for column, (seconds, size) in (("Smaller", first), ("Larger", last)):
                row[column] = f"{seconds:.3g} s, {size / 1e6:,.0f} MB"
            rows.append(row | {"Time": f"n^{math.log10(last[0] / first[0]):.2f}"})
    print_table("Growth with n. Over such a range, n log n is about n^1.08.", rows)
