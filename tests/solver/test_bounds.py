from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from gavebench import InputError, gallery, read_matrix, read_vector, solve_lcp

SCALES = st.sampled_from([1e-6, 1, 1e6])


def error(M, q, z, lower, upper):
    return np.linalg.norm(np.clip(M @ z + q, z - upper, z - lower)) / np.linalg.norm(q)


def planted(seed, n, is_sparse, is_symmetric, is_bounded):
    """M is positive definite, so z is the only solution. Some entries are degenerate: on a bound, with w = 0."""
    random = np.random.default_rng(seed)
    G = random.standard_normal((n, n)) * (np.tri(n) - np.tri(n, k=-3) if is_sparse else 1)
    M = G @ G.T / n + 0.1 * np.eye(n) + (0 if is_symmetric else G - G.T)
    z, kinds = random.uniform(1, 2, n), random.integers(7, size=n)
    lower = np.choose(kinds, [z, z, z - 1, -np.inf, z - 1, z, -1e20])
    upper = np.choose(kinds, [np.inf, z + 1, z, np.inf, z + 1, z, z])
    w = np.choose(kinds, [1, 1, -1, 0, 0, -1, -1]) * random.choice([0, 0.5, 1], n)
    if not is_bounded:
        z, w, lower, upper = z * (kinds > 2), abs(w) * (kinds <= 2), np.zeros(n), np.full(n, np.inf)
    return sp.csr_array(M) if is_sparse else M, w - M @ z, z, lower, upper


@settings(max_examples=150)
@given(st.integers(0, 10**6), st.integers(2, 90), st.tuples(*[st.booleans()] * 4), SCALES, SCALES)
def test_planted_solutions(seed, n, kinds, m_scale, q_scale):
    M, q, z, lower, upper = planted(seed, n, *kinds[:3])
    unit, general_way = q_scale / m_scale, {"time_limit": 60} if kinds[3] else {}
    bounds = {
        name: np.where(abs(side) < 1e20, unit * side, side) for name, side in (("lower", lower), ("upper", upper))
    }
    result = solve_lcp(m_scale * M, q_scale * q, **bounds, **general_way)
    assert result.converged
    np.testing.assert_allclose(result.z / unit, z, atol=1e-4)
    np.testing.assert_allclose(result.w, m_scale * M @ result.z + q_scale * q, atol=1e-9 * q_scale)


@pytest.mark.parametrize("method", ["active-set", "multilevel", "interior-point", "smoothing-newton", "lemke"])
@pytest.mark.parametrize("seed", range(3))
def test_named_methods_with_bounds(method, seed):
    M, q, z, lower, upper = planted(seed, 12, False, True, True)
    np.testing.assert_allclose(solve_lcp(M, q, lower=lower, upper=upper, method=method).z, z, atol=1e-5)


@pytest.mark.parametrize("mu", [0, 4])
def test_a_large_two_sided_problem(mu):
    M, q = gallery.example1(100, mu).M, np.sin(np.arange(10_000) / 300) / 100
    bound = 0.001 if mu else 0.1
    result = solve_lcp(M, q, lower=-bound, upper=bound)
    assert error(M, q, result.z, -bound, bound) <= 1e-7
    assert result.z.min() == -bound
    assert result.z.max() == bound


def test_bounds_act_though_q_is_zero_or_positive():
    assert list(solve_lcp([[2, 1], [1, 2]], [0, 0], lower=[1, -np.inf]).z) == [1, -0.5]
    assert list(solve_lcp([[2]], [4], lower=-9).z) == [-2]
    assert list(solve_lcp([[0]], [4], lower=3, upper=3).z) == [3]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"lower": [0, 3], "upper": 2}, r"lower\[1\] = 3 is above upper\[1\] = 2"),
        ({"lower": 1e20}, "no finite number"),
        ({"upper": [1]}, "upper has 1 entries"),
        ({"upper": np.nan}, "upper has NaN"),
        ({"upper": 1, "method": "ssmn"}, "cannot take bounds"),
    ],
)
def test_bad_bounds(options, message):
    with pytest.raises(InputError, match=message):
        solve_lcp(np.eye(2), [1, -1], **options)


def test_bounds_and_starts_on_the_command_line(cli):
    for name, text in {"M": "2,0\n0,2", "q": "4\n-8", "upper": "Inf\n3"}.items():
        Path(name).write_text(text)
    command = "solve", "--M", "M", "--q", "q", "--lower", "-inf", "--upper", "upper", "--out", "z"
    assert cli(*command)[0] == 0
    assert list(np.loadtxt("z")) == [-2, 3]
    assert "0 steps" in cli(*command, "--z0", "z")[1]
    assert "--lower: this goes with an LCP" in cli("solve", "--A", "M", "--b", "q", "--lower", -1)[1]


def test_public_problems(shared):
    for folder in (shared / "bounded").iterdir():
        M, q = read_matrix(folder / "M.mtx"), read_vector(folder / "q.mtx")
        lower, upper = (np.loadtxt(folder / f"{side}.txt") for side in ("lower", "upper"))
        result = solve_lcp(M, q, lower=lower, upper=upper)
        assert folder.name == folder.name
        assert result.converged
        assert error(M, q, result.z, lower, upper) <= 1e-7
