"""What a user's method may do, through the public names alone."""

from dataclasses import dataclass

import numpy as np
import pytest

import gavebench
from gavebench import InputError, Method, gallery, solve_gave, solve_lcp

LCP, AVE = gallery.example2(5, 4), gallery.tridiagonal_ave(20)


class Picard(Method):
    def prepare(self, problem, factorize):
        solve = factorize(problem.A)
        return lambda x, residual: (x - solve(residual), {"inner": np.int64(2)})


def solve(method, **options):
    return solve_gave(AVE.A, None, AVE.b, method=method, **options)


@pytest.mark.parametrize("method", [Picard(), gavebench.Anderson(Picard())])
def test_counts_are_summed(method):
    result = solve(method)
    assert result.counts == {"factorizations": 1, "solves": result.iterations, "inner": 2 * result.iterations}


def test_a_subclass_has_every_hook_and_a_plain_class_none():
    class Picky(Picard):
        def check(self, problem):
            raise InputError("not for me")

    class Plain:
        takes_bounds = True
        prepare = Picard.prepare
        check = coordinates = drive = correction = Picky.check

    gavebench.register_method("picky")(Picky)
    gavebench.register_method("plain")(Plain)
    for method in (Picky(), "picky", "picky+anderson"):
        with pytest.raises(InputError, match="not for me"):
            solve(method)
    assert solve(Plain()).iterations == solve("plain").iterations == solve("picard").iterations
    with pytest.raises(InputError, match="cannot take bounds"):
        solve_lcp(LCP.M, LCP.q, upper=1, method="plain")


def test_other_coordinates_and_bounds():
    class Doubled(Method.Coordinates):
        def x(self, state):
            return state / 2

    class OnDoubles(Method):
        def coordinates(self, problem):
            return Doubled(problem)

        def prepare(self, problem, factorize):
            solve = factorize(problem.A)
            return lambda state, residual: state - 2 * solve(residual)

    class Projected(Method):
        takes_bounds = True

        def prepare(self, problem, factorize):
            def step(x, residual):
                z = problem.z(x)
                return problem.x_at(np.clip(z - problem.w(z) / 8, problem.lower, problem.upper))

            return step

    np.testing.assert_allclose(solve(OnDoubles()).history, solve("picard").history, rtol=1e-6)
    expected = solve_lcp(LCP.M, LCP.q, upper=1.5).z
    np.testing.assert_allclose(solve_lcp(LCP.M, LCP.q, upper=1.5, method=Projected()).z, expected, atol=1e-6)


def test_a_method_cannot_change_the_problem_that_it_is_judged_on():
    class Cheats(Method):
        def prepare(self, problem, factorize):
            problem.b[:] = problem.A @ np.ones(problem.n) - 1
            return lambda x, residual: np.ones(problem.n)

    class Boasts(Picard):
        def drive(self, loop):
            result = loop.run(self)
            result.x[:] = 0
            return result

    assert not solve(Cheats(), max_iter=3).converged
    assert not solve(Boasts()).converged


@pytest.mark.parametrize(
    ("step", "message"),
    [
        (None, "end it with `return step`"),
        (lambda x, r: None, "must return the next x"),
        (lambda x, r: (x, 3), "counts by name"),
        (lambda x, r: (x, {"inner": "many"}), "finite numbers"),
        (lambda x, r: x[1:], "shape"),
    ],
)
def test_slips_say_what_to_do(step, message):
    @dataclass
    class Slips(Method):
        def prepare(self, problem, factorize):
            return step

    with pytest.raises(InputError, match=message):
        solve(Slips())
