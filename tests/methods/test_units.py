"""A method's verdict and IT do not depend on the units of the problem, if its iterates only scale."""

import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st

from gavebench import Method, gallery, solve_lcp, solve_nonlinear
from helpers import results

M, Q = gallery.tridiagonal_ave(3).A, -np.array([1.0, 2, 1])
BY_DIAGONAL = {"omega": 1, "parameters": {"shift": "diagonal"}}
MODULUS = "mj", "mgs", "msor", "maor", "modulus", "tmgs", "tmsor", "tmaor"
OTHERS = "pgs", "psor", "jacobi", "ggs", "gn", "active-set", "lemke", "interior-point", "smoothing-newton", "auto"


@pytest.mark.parametrize("scale", [1e-10, 1, 1e5, 1e10])
def test_the_modulus_method_takes_the_same_steps_at_any_scale(scale):
    found = solve_lcp(scale * M, Q, method="mgs", **BY_DIAGONAL)
    assert (found.converged, found.iterations) == (True, 13)
    np.testing.assert_allclose(scale * found.z, np.linalg.solve(M.toarray(), -Q), rtol=1e-6)


@given(st.sampled_from([*MODULUS, *OTHERS]), st.integers(0, 999), st.integers(-9, 9), st.integers(-9, 9))
def test_any_units(method, seed, power_of_M, power_of_q):
    A, q = gallery.example2(4, 1).M, np.random.default_rng(seed).standard_normal(16)
    more = BY_DIAGONAL if method in MODULUS else {}
    plain = solve_lcp(A, q, method=method, **more)
    scaled = solve_lcp(1.7 * 10.0**power_of_M * A, 10.0**power_of_q * q, method=method, **more)
    assert plain.converged and scaled.converged
    assert abs(plain.iterations - scaled.iterations) <= 2
    assert np.abs(1.7 * 10.0 ** (power_of_M - power_of_q) * scaled.z - plain.z).max() < 1e-5


class MixedUnits(Method.Coordinates):
    """As a user may have copied it from the modulus methods of version 1.3."""

    def unknown(self, state):
        return state

    def x(self, state):
        return (self.problem.w(state) - state) / 2


class OnZ(Method):
    def coordinates(self, problem):
        return MixedUnits(problem)

    def prepare(self, problem, factorize):
        return lambda z, _: np.maximum(z - problem.w(z) / problem.M.diagonal(), 0)


@pytest.mark.parametrize(("method", "more", "first"), [("mj", BY_DIAGONAL, -Q / 4), (OnZ(), {}, -Q / 4)])
def test_a_method_reports_its_own_z_before_it_has_converged(method, more, first):
    found = solve_lcp(1e5 * M, Q, method=method, max_iter=1, **more)
    np.testing.assert_allclose(1e5 * found.z, first, rtol=1e-14)
    assert solve_lcp(1e5 * M, Q, method=method, **more).iterations == solve_lcp(M, Q, method=method, **more).iterations


def test_a_right_z_is_not_marked_as_far(run):
    scipy.io.mmwrite("M.mtx", 1e5 * M)
    np.savetxt("q.txt", Q)
    status, output = run(
        "tables: {files: {M: M.mtx, q: q.txt}}\nstopping: {test: complementarity, tol: 1e-11}\n"
        "methods: {name: mgs, omega: 1, parameters: {shift: diagonal}}"
    )
    assert (status, "†" in output) == (0, False)
    assert float(results("out")[0]["relative_residual"]) < 1e-5


@pytest.mark.parametrize("n", [99, 2999, 9999])
@pytest.mark.parametrize("is_defined_at_zero", [True, False])
def test_a_fine_mesh_does_not_make_a_start_a_solution(n, is_defined_at_zero):
    """−u″ + u³ = 20u, with u = 0 at both ends."""
    K, t = (n + 1) ** 2 * gallery.tridiagonal_ave(n, diagonal=2).A, np.arange(1, n + 1) / (n + 1)
    found = solve_nonlinear(
        lambda u: K @ u + u**3 - 20 * u,
        lambda u: K + sp.diags_array(3 * u**2 - 20),
        lambda u: 0 * (u if is_defined_at_zero else np.log(u)),
        5 * np.sin(np.pi * t),
    )
    assert found.converged
    assert found.x.max() == pytest.approx(3.6, abs=0.01)
    assert found.counts["factorizations"] == found.iterations + 1


@pytest.mark.parametrize("n", [199, 99_999])
def test_nor_do_boundary_values_that_grow_with_the_mesh(n):
    """The same equation, with u = 1 at both ends."""
    K, t = (n + 1) ** 2 * gallery.tridiagonal_ave(n, diagonal=2).A, np.arange(1, n + 1) / (n + 1)
    ends = (n + 1) ** 2 * np.r_[1, np.zeros(n - 2), 1]
    found = solve_nonlinear(
        lambda u: K @ u + u**3,
        lambda u: K + sp.diags_array(3 * u**2),
        lambda u: -20 * u - ends,
        1 + 4 * np.sin(np.pi * t),
    )
    assert found.converged
    assert found.x.max() == pytest.approx(3.9594, abs=1e-3)


@pytest.mark.parametrize("method", ["pgs", "jacobi", "active-set", "lemke", "interior-point", "smoothing-newton"])
@pytest.mark.parametrize("scale", [1e-7, 1, 1e7, 1e10])
def test_a_narrow_box_does_not_make_its_corner_a_solution(method, scale):
    found = solve_lcp(scale * M, Q, upper=0.5 / scale, method=method)
    assert found.converged
    np.testing.assert_allclose(scale * found.z, [0.375, 0.5, 0.375], rtol=1e-5)


def test_the_trial_of_omega_follows_the_units_of_M():
    assert len({solve_lcp(scale * M, Q, method="mgs").iterations for scale in (1e-7, 1e-3, 1, 1e5)}) == 1
