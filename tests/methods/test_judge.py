"""What a method says of its own result is not believed, and the mark † follows the true residual."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pytest

import gavebench
from gavebench import InputError, Method, Status, gallery, solve_gave
from gavebench.linalg import Factorizer
from gavebench.methods import Limits, Loop
from gavebench.methods.merit import is_far
from gavebench.methods.stopping import TESTS
from gavebench.methods.units import unit_of
from gavebench.solver.running import Solving
from helpers import results

LCP, AVE = gallery.example2(4, 4), gallery.tridiagonal_ave(20)
norm = np.linalg.norm


class Picard(Method):
    def prepare(self, problem, factorize):
        solve = factorize(problem.A)
        return lambda x, residual: x - solve(residual)


@dataclass
class Drives(Picard):
    change: object

    def drive(self, loop):
        return self.change(loop.run(self))


@dataclass
class CutsShort(Picard):
    change: object

    def shortcut(self, M, q, bounds, z0, limits):
        return self.change(Loop(LCP, Factorizer(), limits).run(self))


def in_study(method, test, problem=LCP):
    solving = Solving(method, Loop(problem, Factorizer(), Limits(test=test), None, problem.copy()))
    return solving.confirmed(solving.run())


@pytest.mark.parametrize("hook", [Drives, CutsShort])
@pytest.mark.parametrize("test", ["relative", "absolute", "complementarity", "error", "step", "mine"])
def test_a_hook_is_judged_by_its_x(hook, test):
    gavebench.register_test("mine")(lambda problem, x: abs(problem.residual(x)).max())
    honest = in_study(Picard(), test)

    wrong = in_study(hook(lambda result: replace(result, x=result.x / 2)), test)
    assert wrong.converged == (test == "step")  # which one x cannot show. The residual then gives the mark †
    assert wrong.residual == pytest.approx(0.5, rel=1e-3)

    boasting = in_study(hook(lambda result: replace(result, residual=0, history=np.zeros_like(result.history))), test)
    assert boasting.converged
    assert boasting.residual == honest.residual
    assert boasting.history[-1] == (0 if test == "step" else honest.history[-1])


def test_a_hook_cannot_change_the_problem_that_it_is_judged_on():
    class Rescales(Picard):
        def drive(self, loop):
            loop.problem.b *= 2
            return loop.run(self)

    assert in_study(Rescales(), "absolute", AVE.copy()).status == "stalled"


@pytest.mark.parametrize("test", ["relative", "step"])
@pytest.mark.parametrize("changes", [{"x": np.full(LCP.n, np.nan)}, {"iterations": 5001}])
def test_what_is_never_converged(test, changes):
    assert not in_study(Drives(lambda result: replace(result, **changes)), test).converged


def test_a_hook_is_not_believed_in_a_trial_of_omega():
    @gavebench.register_method("boasts")
    @dataclass
    class Boasts(Picard):
        omega: float

        def drive(self, loop):
            result = loop.run(self)
            return replace(result, x=self.omega * result.x, iterations=self.omega, status=Status.CONVERGED)

    result = solve_gave(AVE.A, None, AVE.b, method="boasts", parameters={"omega": [2, 1]})
    assert (result.converged, result.omega) == (True, 1)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda result: result.x, "must return a Result"),
        (lambda result: replace(result, x=result.x[1:]), "must have the shape"),
        (lambda result: replace(result, status="fine"), "must be a Status"),
    ],
)
def test_a_slip_in_a_hook_says_what_to_do(change, message):
    with pytest.raises(InputError, match=message):
        in_study(Drives(change), "relative")


DIVISORS = {
    "none": lambda problem, x: 1,
    "b": lambda problem, x: norm(problem.b),
    "x": lambda problem, x: norm(x),
    "terms": lambda problem, x: 6 * norm(x) + norm(problem.b),
}


@pytest.mark.parametrize("divisor", DIVISORS)
@pytest.mark.parametrize("power", [0.25, 0.5, 1, 2, 3])
@pytest.mark.parametrize("size", [1e-6, 1e6])
def test_a_users_test_of_any_power_marks_only_what_is_far(divisor, power, size):
    problem = AVE.with_solution(size * AVE.solution)

    def is_marked(rows, asked, error):
        def test(problem, x):
            return (norm(problem.residual(x)[rows]) / DIVISORS[divisor](problem, x)) ** power

        gavebench.register_test("mine")(test)
        tol = test(problem, (1 - asked) * problem.solution)
        spoilt = Drives(lambda result: replace(result, x=result.x + error * size * np.eye(20)[-1]))
        solving = Solving(spoilt, Loop(problem, Factorizer(), Limits(tol, test="mine"), None, problem.copy()))
        result = solving.confirmed(solving.run())
        assert result.converged
        return is_far(result.residual, tol, unit_of(TESTS["mine"], tol, problem, result))

    assert not is_marked(slice(None), asked=1e-6, error=0)
    assert not is_marked(slice(None), asked=1e-2, error=0)
    assert is_marked(slice(10), asked=1e-6, error=1e-3)  # the test does not see the last rows


PLUGIN = """
from dataclasses import replace
import gavebench

@gavebench.register_test("squares")
def squares(problem, x):
    return (problem.residual(x) ** 2).sum() / (problem.b**2).sum()

@gavebench.register_method("halves")
class Halves(gavebench.Method):
    def prepare(self, problem, factorize):
        return lambda x, residual: x - residual / 12

    def drive(self, loop):
        result = loop.run(self)
        return replace(result, x=result.x / 2)
"""


def test_in_a_study(run):
    Path("mine.py").write_text(PLUGIN)
    _, output = run(
        "tables: {example: 2, mu: 4}\nsizes: [3]\nstopping: {test: squares, tol: 1e-12}\nmethods: [picard, halves]",
        "--plugin",
        "mine.py",
    )
    assert [row["status"] for row in results("out")] == ["converged", "stalled"]
    assert "†" not in output
    assert "its x does not meet the stopping test" in " ".join(output.split())
