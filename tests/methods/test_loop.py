"""The loop's clock and counts. The clock is a false one, so nothing here depends on the machine's speed."""

import numpy as np
import pytest

from gavebench import Method, gallery, solve_gave, solve_lcp
from gavebench.linalg import Factorizer, lapack
from gavebench.methods import Limits, Loop
from gavebench.methods.loop import add_counts

AVE = gallery.random_ave(6, sigma_min=2)


@pytest.fixture
def slow(monkeypatch):
    """A method whose set-up takes 100 s, each step 1 s, and the factorization within each step 10 s more."""
    now, factor = [5000.0], lapack.Lapack.factor

    def wait(seconds):
        now[0] += seconds

    class Slow(Method):
        def prepare(self, problem, factorize):
            wait(100)
            return lambda x, residual: wait(1) or x - factorize(problem.A_operator)(residual)

    for module in ("methods.loop", "linalg.factorizer", "solver.solve"):
        monkeypatch.setattr(f"gavebench.{module}.perf_counter", lambda: now[0])
    monkeypatch.setattr(lapack.Lapack, "factor", lambda *given: wait(10) or factor(*given))
    return Slow()


def test_set_up_has_every_factorization_and_iteration_the_rest(slow):
    result = solve_gave(AVE.A_operator, None, AVE.b, method=slow, max_iter=3)
    assert result.setup_seconds == 130
    assert result.iteration_seconds == 3


def test_the_time_limit_counts_from_the_start(slow):
    result = solve_gave(AVE.A_operator, None, AVE.b, method=slow, time_limit=115)
    assert result.status == "time limit"
    assert result.iterations == 2


def test_counts_are_of_one_solve_though_the_factorizer_is_shared(slow):
    loop = Loop(AVE, Factorizer(), Limits(max_iter=2))
    assert [loop.run(slow).counts for _ in range(2)] == [{"factorizations": 2, "solves": 2}] * 2


def test_counts_add_up():
    totals = {"inner": 2}
    add_counts(totals, {"inner": np.int64(3), "products": 0.5})
    assert totals == {"inner": 5, "products": 0.5}


def test_autos_methods_share_one_step_limit():
    random = np.random.default_rng(0)
    result = solve_lcp(random.standard_normal((40, 40)), random.standard_normal(40), max_iter=60)
    assert result.status == "step limit"
    assert result.iterations == 60
