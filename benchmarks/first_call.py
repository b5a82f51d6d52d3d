"""A whole process that solves one problem, with an empty cache of kernels and with a full one."""

import os
import subprocess
import sys
import tempfile
from functools import partial
from statistics import median

from common import print_table, timed

REPEATS = 5
PREAMBLE = "import numpy as np; from gavebench import gallery, solve_lcp; "
SOLVES = {
    "The README's example, n = 100²": "p = gallery.example2(100, 4); r = solve_lcp(p.M, p.q)",
    "Dense, n = 50": "p = gallery.random_lcp(50); r = solve_lcp(p.M_operator, p.q)",
    "Dense, n = 1000": "p = gallery.random_lcp(1000); r = solve_lcp(p.M_operator, p.q)",
    "Obstacle, n = 60²": "p = gallery.obstacle(60); r = solve_lcp(p.M, p.q)",
    "SSMN, n = 100²": "p = gallery.example2(100, -4); r = solve_lcp(p.M, p.q, method='ssmn', omega=6.1)",
    "SSMN, n = 300²": "p = gallery.example2(300, -4); r = solve_lcp(p.M, p.q, method='ssmn', omega=6.1)",
}


def run(code: str, cache: str) -> None:
    subprocess.run([sys.executable, "-c", code], env=os.environ | {"NUMBA_CACHE_DIR": cache}, check=True)


def compare(name: str, solve: str, full_cache: str) -> dict[str, object]:
    code, cold, warm = f"{PREAMBLE}{solve}; assert r.converged", [], []
    for _ in range(REPEATS):
        with tempfile.TemporaryDirectory() as empty_cache:
            cold.append(timed(partial(run, code, empty_cache))[0])
        warm.append(timed(partial(run, code, full_cache))[0])
    return {"Problem": name, "Empty, s": median(cold), "Full, s": median(warm), "Ratio": median(cold) / median(warm)}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as cache:
        run("from gavebench import linalg; linalg.warm_up()", cache)
        rows = [compare(name, solve, cache) for name, solve in SOLVES.items()]
    print_table("A process with an empty cache over one with a full cache (target: at most 2).", rows)
