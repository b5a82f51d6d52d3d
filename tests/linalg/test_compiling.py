"""The kernels' cache, their absence and Ctrl-C, each in a process of its own."""

import shutil
import sys

import pytest

from helpers import ROOT, accelerated, python

SOLVES = """
from gavebench import gallery, solve_lcp
for lcp in (gallery.example1(100, 4), gallery.example2(100, 4)):
    result = solve_lcp(lcp.M, lcp.q, method="mn", omega=4.9)
    print(result.iterations, format(result.residual, ".2e"))
small = gallery.example2(3, 4)
print(solve_lcp(small.M.toarray(), small.q).z[:2].round(6))
"""
ROWS = """
import numpy as np, scipy.sparse as sp
from gavebench.linalg.kernels import compressed, row_loops
x = np.zeros(2)
row_loops.substitute(compressed(sp.csr_array([[1.0, 0], [1, 1]])), np.ones(2), True, np.ones(2), x)
print(x[1] == 0, sum(row_loops.substitute.compiled.stats.cache_hits.values()))
"""
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX limits and signals")


@accelerated
@pytest.mark.parametrize(
    ("before", "environment"),
    [
        ("import sys; sys.modules['numba'] = sys.modules['cvxopt'] = None", {}),
        ("", {"NUMBA_DISABLE_JIT": "1"}),
        ("import numba.core.caching as private; del private.FunctionCache", {}),
        ("import numba.extending as private; del private.get_cython_function_address", {}),
        (
            "import scipy.sparse.linalg\n"  # SciPy itself reads this entry while it is imported
            "scipy.__config__.CONFIG['Build Dependencies']['blas']['cython blas ilp64'] = True",
            {},
        ),
    ],
)
def test_scipy_takes_over_with_one_notice(before, environment):
    done = python(before + SOLVES, **environment)
    assert done.stdout.split("\n")[::2] == ["11 5.77e-08", "[1. 2.]"]
    assert done.stderr.count("solves take longer") == 1, done.stderr


@accelerated
def test_a_first_call_does_not_compile_until_the_work_repays_it(tmp_path):
    count = "from gavebench.linalg import compiling; print(compiling.groups_tried())"
    done = python(f"{SOLVES}\n{count}\ncompiling.has_kernels('row_loops', 9.0)\n{count}", NUMBA_CACHE_DIR=str(tmp_path))
    assert done.stdout.split()[-2:] == ["0", "1"]
    assert (
        python(f"{count}; print(compiling.has_kernels('row_loops', 0))", NUMBA_CACHE_DIR=str(tmp_path)).stdout
        == "0\nTrue\n"
    )
    for path in list(tmp_path.rglob("*.nb[ic]")):  # as if another Python had made them
        path.rename(path.with_name(path.name.replace(".py3", ".py4")))
    done = python(f"{count}; print(compiling.has_kernels('row_loops', 0))", NUMBA_CACHE_DIR=str(tmp_path))
    assert done.stdout == "0\nFalse\n"


@pytest.mark.slow
@accelerated
@posix
def test_the_cache_follows_all_the_code_and_survives_damage(tmp_path):
    shutil.copytree(ROOT / "bench/gavebench", tmp_path / "gavebench", ignore=shutil.ignore_patterns("__pycache__"))
    full_disk = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000))"

    def call(before=""):
        cache = {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "PYTHONDONTWRITEBYTECODE": "1"}
        return python(before + ROWS, tmp_path, **cache).stdout.split()

    assert call() == ["True", "0"]
    for path in (tmp_path / "cache").rglob("*.nb[ic]"):
        path.write_bytes(path.read_bytes()[:40])
    assert call() == ["True", "0"]
    assert call() == ["True", "1"]
    # An upgrade changes a constant in another file, and its first run cannot write the cache.
    shared = tmp_path / "gavebench/linalg/kernels/__init__.py"
    shared.write_text(shared.read_text("utf-8").replace("ONE = np.uint64(1)", "ONE = np.uint64(0)"), "utf-8")
    assert call(full_disk) == call() == ["False", "0"]


@accelerated
@posix
def test_ctrl_c_during_a_factorization_is_always_a_keyboard_interrupt():
    done = python("""
import signal, time
from gavebench import gallery
from gavebench.linalg import Factorizer, compiling

compiling.has_kernels("factorization")
matrix, caught = gallery.example2(150, 1).M, 0
signal.signal(signal.SIGALRM, signal.default_int_handler)
for attempt in range(60):
    try:
        signal.setitimer(signal.ITIMER_REAL, 0.0005 * (1 + attempt))
        while True:
            Factorizer()(matrix)(matrix.diagonal())
    except KeyboardInterrupt:
        caught += 1
print(caught)""")
    assert done.returncode == 0, done.stderr
    assert done.stdout == "60\n", done.stderr


@pytest.mark.slow
@accelerated
def test_each_kind_of_processor_has_its_own_cache_and_only_compiling_is_announced(tmp_path, monkeypatch):
    monkeypatch.delenv("NUMBA_CPU_NAME", raising=False)
    load = "from gavebench.linalg import compiling; compiling.has_kernels('jacobi')"
    notices = [
        python(load, NUMBA_CACHE_DIR=str(tmp_path), **processor).stderr.count("Compiling")
        for processor in ({}, {"NUMBA_CPU_NAME": "generic"}, {})
    ]
    assert notices == [1, 1, 0]
