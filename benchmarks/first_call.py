"""A whole process that solves one problem, with an empty cache of kernels and with a full one."""

import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path
from statistics import median

from common import print_table, timed

REPEATS = 3
PREAMBLE = "import numpy as np; from gavebench import gallery, solve_lcp; "
SOLVES = {
    "The README's example, n = 100²": "p = gallery.example2(100, 4); r = solve_lcp(p.M, p.q)",
    "Dense, n = 50": "p = gallery.random_lcp(50); r = solve_lcp(p.M_operator, p.q)",
    "Dense, n = 1000": "p = gallery.random_lcp(1000); r = solve_lcp(p.M_operator, p.q)",
    "Obstacle, n = 60²": "p = gallery.obstacle(60); r = solve_lcp(p.M, p.q)",
    "SSMN, n = 100²": "p = gallery.example2(100, -4); r = solve_lcp(p.M, p.q, method='ssmn', omega=6.1)",
    "SSMN, n = 300²": "p = gallery.example2(300, -4); r = solve_lcp(p.M, p.q, method='ssmn', omega=6.1)",
}
WITHOUT_KERNELS = """
import sys; sys.path.insert(0, FOLDER)
from common import timed
from gavebench import gallery, solve_lcp
from peer_solvers import with_jacobi
lcp = gallery.example2(450, 5)
pairs = [(timed(lambda: with_jacobi(lcp, 0))[0], timed(lambda: solve_lcp(lcp.M, lcp.q))[0]) for _ in range(7)]
plain, ours = map(min, zip(*pairs))
print(f"With no kernel, plain projected Jacobi takes {plain / ours:.2f} times our time (target: 1).")
""".replace("FOLDER", repr(str(Path(__file__).parent)))


def run(code: str, cache: str) -> None:
    subprocess.run(
        [sys.executable, "-c", code],
        env=os.environ | {"NUMBA_CACHE_DIR": cache, "OPENBLAS_NUM_THREADS": "1"},
        check=True,
    )


def compare(name: str, solve: str, full_cache: str) -> dict[str, object]:
    code, cold, warm = f"{PREAMBLE}{solve}; assert r.converged", [], []
    for _ in range(REPEATS):
        with tempfile.TemporaryDirectory() as empty_cache:
            cold.append(timed(partial(run, code, empty_cache))[0])
        warm.append(timed(partial(run, code, full_cache))[0])
    return {"Problem": name, "Empty, s": median(cold), "Full, s": median(warm), "Ratio": median(cold) / median(warm)}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as cache:
        run("import gavebench; gavebench.warm_up()", cache)
        rows = [compare(name, solve, cache) for name, solve in SOLVES.items()]
        with tempfile.TemporaryDirectory() as empty_cache:
            run(WITHOUT_KERNELS, empty_cache)
    print_table("A process with an empty cache over one with a full cache (target: at most 2).", rows)
