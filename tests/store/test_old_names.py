"""Names of earlier releases serve the code that a run keeps, and no other code."""

import shutil
from importlib import import_module
from pathlib import Path

import pytest

from gavebench import Gave, InputError, Lcp, gallery, methods
from gavebench.usercode.plugins import Plugin, load_plugins

STUDY = "tables: {problem: mine}\nsizes: 3\nomega: [4, 5]\nmethods: mine\n"
PLUGIN = """\
import gavebench
import gavebench.problems.gallery.grids

@gavebench.register_problem("mine")
def mine(size):
    return gavebench.problems.gallery.grids.example1(size, 4)

@gavebench.register_method("mine")
class Mine:
    def __init__(self, omega):
        self.omega = omega

    def prepare(self, problem, factorize):
        from gavebench.methods.shifts import ModifiedNewton

        assert problem.sizes is problem.abs_matrix
        assert problem.is_held(0 * problem.q, abs(problem.q) + 1).all()
        return ModifiedNewton(self.omega).prepare(problem, factorize)
"""
# A script's stored code imports each public name from the module that defined it in version 1.3 or 1.4.
DEFINING_MODULES = {
    "api.comparing": "compare_runs",
    "api.runs": "load_run",
    "api.studies": "run_study",
    "api.verifying": "verify_run",
    "errors": "InputError",
    "files.reading": "read_matrix read_vector",
    "linalg.compiling": "warm_up",
    "methods.anderson": "Anderson",
    "methods.base": "Method",
    "methods.measures": "register_measure",
    "methods.registry": "register_method",
    "methods.result": "LcpResult Result",
    "methods.statuses": "Status",
    "methods.steps": "Coordinates StalledError",
    "methods.stopping": "register_test",
    "problems.families": "register_problem",
    "problems.gallery.equations": "example1_ave example2_ave tridiagonal_ave",
    "problems.gallery.grids": "example1 example2",
    "problems.gallery.membrane": "obstacle obstacle_height",
    "problems.gallery.paper_examples": "example1 example2",
    "problems.gallery.put": "AmericanPut american_put",
    "problems.gallery.random_problems": "random_ave random_gave random_lcp",
    "problems.gave": "Gave Lcp",
    "solver.nonlinear": "solve_nonlinear",
    "solver.solve": "solve_gave solve_lcp",
    "theory.conditions": "Condition Verdict check_conditions",
}


def written(path, text=PLUGIN):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    return path


@pytest.mark.parametrize("workers", ["inline", pytest.param("spawned", marks=pytest.mark.processes(spawned=True))])
def test_a_run_verifies_with_a_stored_plugin_that_has_old_names(cli, run, workers):
    status, output = run(STUDY, "--plugin", written(Path("inputs/mine.py")), "--jobs", 1)
    assert status == 0, output
    shutil.rmtree("inputs")
    status, output = cli("verify", "out", "--run-code", "--jobs", 1)
    assert status == 0, output


def test_the_old_names_go_with_the_stored_plugin(tmp_path):
    load_plugins([Plugin.read(written(tmp_path / "inputs/mine.py"))])
    assert hasattr(Gave, "sizes")
    with pytest.raises(InputError, match=r"No module named 'gavebench\.problems\.gallery\.grids'"):
        load_plugins([Plugin.read(written(tmp_path / "mine.py"))])
    for owner, name in [(Gave, "sizes"), (Lcp, "is_held"), (gallery, "grids"), (methods, "shifts")]:
        assert not hasattr(owner, name)


def test_stored_code_finds_each_public_name_where_it_was_defined(tmp_path):
    load_plugins([Plugin.read(written(tmp_path / "inputs/mine.py", ""))])
    for module, names in DEFINING_MODULES.items():
        assert set(names.split()) <= set(dir(import_module(f"gavebench.{module}")))
