"""The field's methods and problems, against their formulas written out densely."""

import hashlib

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st

from gavebench import Gave, InputError, gallery, solve_gave, solve_lcp
from gavebench.linalg import Factorizer

solve = np.linalg.solve
N = 70
K = gallery.tridiagonal_ave(N, -1.5, 5, -0.5).A.toarray() + 0.3 * np.eye(N, k=-7) + 0.2 * np.eye(N, k=4)
B, (b, X0) = 0.5 * np.eye(N) + 0.2 * np.eye(N, k=1), np.random.default_rng(0).standard_normal((2, N))
D, L = np.diag(np.diag(K)), -np.tril(K, -1)
SPLITTINGS = {
    "j": ({}, D),
    "gs": ({}, D - L),
    "sor": ({"alpha": 1.2}, D / 1.2 - L),
    "aor": ({"alpha": 1.2, "beta": 0.7}, (D - 0.7 * L) / 1.2),
}
SHIFTS = {"identity": 0.6 * np.eye(N), "diagonal": 0.6 * D}


@pytest.fixture(params=["sparse", "dense"], autouse=True)
def storage(request, monkeypatch):
    monkeypatch.setattr("gavebench.problems.arrays._DENSE_STAYS", 0 if request.param == "dense" else 1)


@pytest.mark.parametrize("shift", SHIFTS)
@pytest.mark.parametrize("ending", SPLITTINGS)
def test_splittings(ending, shift):
    (own, F), Omega, x, u = SPLITTINGS[ending], SHIFTS[shift], X0, X0
    for _ in range(2):
        x = solve(Omega + F, (Omega + F - K) @ x + B @ abs(x) + b)
        u = solve(Omega + F, (F - K) @ u + (Omega - K) @ abs(u) - 2 * b)
    options = {"omega": 0.6, "x0": X0, "max_iter": 2}
    newton = solve_gave(K, B, b, method=f"n{ending}", parameters=own | {"shift": shift}, **options)
    modulus = solve_lcp(K, b, method=f"m{ending}", parameters=own | {"shift": shift, "gamma": 2}, **options)
    np.testing.assert_allclose(newton.x, x)
    np.testing.assert_allclose(modulus.z, (abs(u) + u) / 2)
    assert newton.backend == modulus.backend == ("diagonal" if ending == "j" else "triangular")


def traub(x):
    y = solve(J := K - B * np.sign(x), b)
    return y - solve(J, K @ y - B @ abs(y) - b)


def hss(x):
    H, G, Omega = (K + K.T) / 2, (K - K.T) / 2, 3 * np.eye(N)
    y = solve(Omega + H, (Omega - G) @ x + B @ abs(x) + b)
    return solve(Omega + G, (Omega - H) @ y + B @ abs(y) + b)


@pytest.mark.parametrize(
    ("method", "parameters", "step"),
    [
        ("dr", {"gamma": 1.5}, lambda x: 0.25 * x + 0.75 * solve(K, B @ abs(x) + b)),
        ("rgn", {"theta": 0.3}, lambda x: solve(K - 0.3 * B * np.sign(x), 0.7 * B @ abs(x) + b)),
        ("traub", {}, traub),
        ("hss-like", {"omega": 3}, hss),
    ],
)
def test_other_steps(method, parameters, step):
    result = solve_gave(K, B, b, method=method, parameters=parameters, x0=X0, max_iter=2, tol=0)
    np.testing.assert_allclose(result.x, step(step(X0)))


@pytest.mark.parametrize("method", ["modulus", "mgs+anderson"])
def test_a_modulus_method_solves_and_takes_a_warm_start(method):
    result = solve_lcp(K, b, method=method, omega=5, tol=1e-11)
    assert np.linalg.norm(np.minimum(result.z, K @ result.z + b)) <= 1e-11 * np.linalg.norm(b)
    assert solve_lcp(K, b, method=method, omega=5, z0=result.z).iterations == 0


@pytest.mark.parametrize("method", ["gn", "rgn"])
@pytest.mark.parametrize(("example", "m", "steps"), [(gallery.example1, 30, 4), (gallery.example2, 50, 5)])
def test_rounding_does_not_set_newtons_signs_on_a_degenerate_problem(method, example, m, steps):
    """The steps are those of a plain loop over SciPy's LU, by COLAMD or by minimum degree."""
    lcp = example(m, -1)
    assert solve_gave(lcp.A, lcp.B, lcp.b, method=method).iterations == steps


def test_successive_lp_reports_a_local_minimum_as_a_stall():
    ave = gallery.random_ave(2, 162988, sigma_min=1.25)
    assert solve_gave(ave.A, None, ave.b, method="successive-lp").status == "stalled"


@given(st.integers(0, 10**6), st.integers(1, 29), st.floats(1.05, 3))
def test_successive_lp_solves_a_small_equation_or_says_that_it_stalled(seed, n, sigma):
    ave = gallery.random_ave(n, seed, sigma_min=sigma)
    result = solve_gave(ave.A, None, ave.b, method="successive-lp")
    assert result.status == ("converged" if np.allclose(result.x, ave.solution, atol=1e-5) else "stalled")


@pytest.mark.parametrize(("method", "least_n"), [("sign-accord", 1), ("successive-lp", 30)])
@given(st.integers(0, 10**6), st.integers(0, 24), st.floats(1.05, 3))
def test_unique_solutions_are_found(method, least_n, seed, more, sigma):
    ave = gallery.random_ave(least_n + more, seed, sigma_min=sigma)
    np.testing.assert_allclose(solve_gave(ave.A, None, ave.b, method=method).x, ave.solution, atol=1e-5)


def test_sign_accord_flips_one_sign_a_step():
    random = np.random.default_rng(3)
    A, c = 1.1 * np.linalg.qr(random.standard_normal((150, 150)))[0], random.standard_normal(150)
    s, steps = np.where(solve(A, c) >= 0, 1, -1), 1
    while (wrong := s * solve(A - np.diag(s), c) < 0).any():
        s[wrong.argmax()] *= -1
        steps += 1
    assert solve_gave(A, None, c, method="sign-accord").iterations == steps > 50


def test_a_sweep_keeps_the_best_combination():
    def run(**parameters):
        return solve_gave(K, B, b, method="naor", omega=0, parameters=parameters)

    each = [run(alpha=alpha, beta=beta) for alpha in (0.8, 1.0, 1.2) for beta in (0.5, 1, 1.5)]
    swept = run(alpha={"start": 0.8, "stop": 1.2, "step": 0.2}, beta=[0.5, 1, 1.5])
    assert swept.parameters == min(each, key=lambda result: (result.iterations, result.residual)).parameters


@pytest.mark.parametrize(
    ("method", "parameters", "message"),
    [
        ("nsor", {"beta": 1}, "no beta; its parameters are omega, shift, alpha"),
        ("nsor", {"alpha": "x"}, "alpha must be a finite number"),
        ("mn", {"shift": "diag"}, "identity, diagonal, mhat or a matrix"),
        ("mgs", {}, "needs an LCP"),
        ("nj", {"omega": -5}, "zero in row 1"),
        ("naor", {"alpha": range(1, 1000), "beta": range(1000)}, "limit is 100,000"),
        ("auto", {"alpha": 1}, "has no parameters"),
    ],
)
def test_bad_parameters(method, parameters, message):
    with pytest.raises(InputError, match=message):
        solve_gave(K, B, b, method=method, parameters=parameters)


@pytest.mark.parametrize("part", [np.tril, np.triu])
@pytest.mark.parametrize("n", [20, N])
def test_triangular_matrices_are_not_factored(part, n):
    factorize = Factorizer("superlu")
    np.testing.assert_allclose(part(K[:n, :n]) @ factorize(sp.csr_array(part(K[:n, :n])))(b[:n]), b[:n])
    assert factorize.last_backend == "triangular"


def test_random_problems_are_fixed_by_their_seed(monkeypatch):
    monkeypatch.undo()
    dense = gallery.random_ave(80, seed=1)
    # NumPy's own product and sum may be fused into one rounding. Ours never are, so b is the same to the last bit.
    numpys = np.random.default_rng(1).uniform(-10, 10, (80, 80))
    np.testing.assert_allclose(dense.A.toarray(), numpys, rtol=0, atol=1e-14)
    assert hashlib.sha256(dense.b.tobytes()).hexdigest()[:12] == "a3903e9ee934"
    assert solve_gave(dense.A, None, dense.b, method="gn").backend == "lapack"
    assert sp.issparse(Gave(dense.A.toarray(), None, dense.b).A)
    for n in (200, 1100):
        sparse = gallery.random_ave(n, density=0.02, sigma_min=2)
        assert sparse.A.nnz / n**2 == pytest.approx(0.02, rel=0.1)
        assert np.linalg.svd(sparse.A.toarray(), compute_uv=False)[-1] == pytest.approx(2, rel=1e-6)
