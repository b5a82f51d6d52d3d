import numpy as np
import pytest

from gavebench import InputError, gallery, solve_lcp


def test_example_2_has_the_stated_bands():
    lcp = gallery.example2(2, mu=1)
    expected = [[5, -0.5, -0.5, 0], [-1.5, 5, 0, -0.5], [-1.5, 0, 5, -0.5], [0, -1.5, -1.5, 5]]
    np.testing.assert_array_equal(lcp.M.toarray(), expected)
    np.testing.assert_array_equal(lcp.q, -np.array(expected) @ [1, 2, 1, 2])


def test_one_point_is_a_grid_too():
    assert gallery.example1(1, mu=0).M.toarray() == [[4]]
    with pytest.raises(InputError, match="m must"):
        gallery.example1(0, mu=0)


def test_the_membrane_rests_on_the_obstacle_and_is_harmonic_off_it():
    lcp, psi = gallery.obstacle(31), gallery.obstacle_height(31)
    z = solve_lcp(lcp.M, lcp.q).z
    assert (z + psi).max() == pytest.approx(0.2)
    assert (z + psi).min() > 0
    assert 0 < (z == 0).sum() < lcp.n / 4
    np.testing.assert_allclose((lcp.M @ (z + psi))[z > 0], 0, atol=1e-6)


def binomial_put(price, put, steps=2000):
    up, growth = np.exp(put.volatility * np.sqrt(put.maturity / steps)), np.exp(put.rate * put.maturity / steps)
    p, values = (growth - 1 / up) / (up - 1 / up), np.zeros(steps + 2)
    for level in range(steps, -1, -1):
        exercise = put.strike - price * up ** np.arange(-level, level + 1, 2)
        values = np.maximum((p * values[1:] + (1 - p) * values[:-1]) / growth, exercise)
    return values[0]


def test_american_put_against_a_binomial_tree():
    put = gallery.AmericanPut()
    values = put.values(lambda lcp, z0: solve_lcp(lcp.M, lcp.q, z0=z0).z)
    for price in (80, 90, 100, 120):
        assert np.interp(price, put.prices, values) == pytest.approx(binomial_put(price, put), abs=0.015)


@pytest.mark.parametrize("density", [None, 0.1])
def test_the_random_families_have_what_they_promise(density):
    gave, lcp = gallery.random_gave(80, 3, density, margin=2), gallery.random_lcp(80, 3, density, condition=50)
    assert np.linalg.norm(gave.A.toarray(), -2) == pytest.approx(2 * np.linalg.norm(gave.B.toarray(), 2))
    assert np.linalg.eigvalsh(lcp.M.toarray())[[0, -1]] == pytest.approx([1, 50])
    assert abs(gave.residual(gave.solution)).max() < 1e-9
    assert lcp.complementarity(lcp.solution) < 1e-14
    assert 25 < (lcp.solution == 0).sum() < 55
    assert (lcp.M != lcp.M.T).nnz == 0
    assert [gave.B.nnz / 6400, lcp.M.nnz / 6400] == pytest.approx([density or 1] * 2, rel=0.3)
