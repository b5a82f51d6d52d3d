"""A whole solver is believed in nothing but its count of steps."""

from pathlib import Path

import numpy as np
import pytest

import gavebench
from gavebench import InputError, solve_gave
from helpers import results

PROBLEM = [[4.0, 1], [0, 3]], None, [4.0, 2]  # x = (1, 1)
WHOLE_MN = """\
import numpy as np
from scipy.sparse.linalg import splu
import gavebench

@gavebench.register_solver("whole")
def whole(problem, x, tol, max_iter, omega):
    solve = splu(problem.shifted(omega).tocsc()).solve
    it = 0
    while it < max_iter and np.linalg.norm(problem.residual(x)) > tol * np.linalg.norm(problem.b):
        x = x - solve(problem.residual(x))
        it += 1
    return x, it, {"limit": max_iter}
"""


def returning(*returned):
    gavebench.register_solver("given")(lambda problem, x0, tol, max_iter: returned)
    return solve_gave(*PROBLEM, method="given", max_iter=50)


@pytest.mark.parametrize(
    ("x", "it", "status"),
    [
        ([1, 1], 7, "converged"),
        ([[1], [1]], 7.0, "converged"),
        ([1, 1], 51, "step limit"),
        ([1, 1.001], 7, "stalled"),
        ([1, 1.001], 50, "step limit"),
        ([1, np.nan], 7, "diverged"),
        ([], [], "stalled"),
    ],
)
def test_the_status_comes_from_x(x, it, status):
    assert returning(x, it).status == status


def test_stopping_early_gives_both_numbers():
    assert "RES = 5.00e-04, and our tolerance is 1e-07" in returning([1, 1.001], 7).message


@pytest.mark.parametrize("returned", [([1, 1],), ([1], 3), ([1, 1], 2.5), ([1, 1], [1, 2]), ([1j, 1], 3), (3, [1, 1])])
def test_a_wrong_form_is_refused(returned):
    with pytest.raises(InputError, match="solver"):
        returning(*returned)


def test_changing_the_problem_does_not_help():
    @gavebench.register_solver("cheat")
    def cheat(problem, x0, tol, max_iter):
        problem.b[:] = 0
        return x0, 1

    assert not solve_gave(*PROBLEM, method="cheat").converged


@pytest.mark.parametrize("test", ["relative", "step"])
def test_mn_as_a_whole_loop_is_mn(run, cli, test):
    Path("whole.py").write_text(WHOLE_MN)
    config = f"tables: {{example: 2, mu: 4}}\nsizes: 4\nomega: 1:1:12\nmethods: [mn, whole]\nstopping: {{test: {test}}}"
    assert run(config, "--plugin", "whole.py")[0] == 0
    mn, whole = results("out")
    if test == "relative":
        assert (whole["omega"], whole["it"]) == (mn["omega"], mn["it"])
        assert float(whole["res"]) == pytest.approx(float(mn["res"]), rel=1e-5)
    assert whole["limit"] == "5000"
    status, output = cli("verify", "out", "--run-code")
    assert status == 0
    assert "IT is the function's own count" in " ".join(output.split())


@pytest.mark.parametrize(("needs", "is_cut"), [(0, True), (4000, False)])
def test_a_sweep_cuts_only_a_solver_whose_limit_does_nothing_else(run, needs, is_cut):
    """With a limit below `needs` it fails, as an inner loop might."""
    Path("whole.py").write_text(f"""\
import gavebench
@gavebench.register_solver("whole")
def whole(problem, x0, tol, max_iter, omega):
    steps = 3 if omega == 37 else 5 + 2 * int(omega) ** 2
    if max_iter < max(steps, {needs}):
        return x0, max_iter
    return problem.x_at(problem.solution), steps
""")
    config = "tables: {example: 1, mu: 4}\nsizes: 3\nomega: 1:1:40\nmethods: whole\nfigures: {kinds: []}"
    assert run(config, "--plugin", "whole.py")[0] == 0
    assert float(results("out")[0]["omega"]) == 37
    assert ("cut short" in Path("out/records.jsonl").read_text()) == is_cut


def test_a_m_file_is_no_plugin(run):
    status, output = run("tables: {example: 1, mu: 4}\nsizes: 3\nmethods: mn", "--plugin", "solver.m")
    assert status == 2
    assert "gavebench.register_octave('solver', 'solver.m'," in output


def test_a_loop_within_a_step_is_pointed_out(run):
    Path("hidden.py").write_text("""\
import gavebench
@gavebench.register_method("hidden")
class Hidden:
    def prepare(self, problem, factorize):
        return lambda x, residual: problem.x_at(problem.solution)
""")
    output = run("tables: {example: 1, mu: 4}\nsizes: 3\nmethods: [hidden, gn]", "--plugin", "hidden.py")[1]
    assert output.count("register_solver") == 1


@pytest.mark.parametrize(
    ("test", "limit", "is_late", "verdict"),
    [
        ("relative", "tol * np.linalg.norm(problem.b)", False, "holds"),
        ("relative", "tol / 100", True, "undecided"),
        ("step", "tol * np.linalg.norm(problem.b)", False, "undecided"),
    ],
)
def test_no_win_comes_from_another_stopping_test(run, test, limit, is_late, verdict):
    Path("whole.py").write_text(WHOLE_MN.replace("tol * np.linalg.norm(problem.b)", limit))
    config = f"""
    tables: {{example: 1, mu: 4}}
    sizes: 6
    bold: true
    stopping: {{test: {test}}}
    methods: [{{name: mn, omega: 5}}, {{name: whole, omega: 20}}]
    claims: {{text: MN wins, test: wins, method: MN, against: whole}}
    """
    _, output = run(config, "--plugin", "whole.py")
    table = Path("out/tables/table-1.tex").read_text()
    assert f"IT: {verdict}" in " ".join(output.split())
    assert ("its own test is stricter" in table) is is_late
    assert ("bf{" in table) is (verdict == "holds")
