import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import gavebench
from helpers import ROOT


@pytest.fixture
def files(cli):
    Path("M.csv").write_text("3,1\n0,7\n")
    Path("q.txt").write_text("-1\n-1\n")


def test_solve_writes_z_at_full_precision(cli, files):
    status, output = cli("solve", "--M", "M.csv", "--q", "q.txt", "--out", "z.txt")
    assert status == 0
    assert "Converged" in output
    np.testing.assert_array_equal(np.loadtxt("z.txt"), gavebench.solve_lcp([[3, 1], [0, 7]], [-1, -1]).z)


def test_solve_a_gave(cli, files):
    status, output = cli("solve", "--A", "M.csv", "--b", "q.txt", "--method", "SSMN", "--omega", 4, "--out", "x.txt")
    assert status == 0
    assert "Method ssmn, ω = 4" in output
    np.testing.assert_allclose(np.loadtxt("x.txt"), [-7 / 32, -1 / 8], atol=1e-6)


def test_the_solution_may_replace_its_start_but_not_a_bound(cli, files):
    Path("z.txt").write_text("9\n9\n")
    command = "solve", "--M", "M.csv", "--q", "q.txt", "--out", "z.txt"
    assert cli(*command, "--upper", "z.txt")[0] == 2
    assert cli(*command, "--z0", "z.txt")[0] == 0


@pytest.mark.parametrize(("method", "is_told"), [("gn", True), ("mn", False)])
def test_an_omega_that_is_not_used_is_named(cli, files, method, is_told):
    output = cli("solve", "--M", "M.csv", "--q", "q.txt", "--method", method, "--omega", 2)[1]
    assert ("--omega was not used" in output) is is_told


def test_a_failed_solve_writes_nothing(cli, files):
    Path("M.csv").write_text("-1,0\n0,-1\n")
    status, output = cli("solve", "--M", "M.csv", "--q", "q.txt", "--out", "z.txt")
    assert status == 1
    assert "No solution was found" in output
    assert not Path("z.txt").exists()


def test_solve_meets_a_row_that_a_huge_one_hides(cli):
    Path("A.txt").write_text("1e9 -1 0 0\n-1 4 -1 0\n0 -1 4 0\n0 0 0 4\n")
    Path("b.txt").write_text("1e9\n-7\n4\n3\n")
    command = "solve", "--A", "A.txt", "--b", "b.txt"
    assert cli(*command, "--method", "jacobi", "--out", "x.txt")[0] == 0
    assert np.loadtxt("x.txt") == pytest.approx([1, -1, 1, 1], abs=0.01)
    assert "a diagonal from" in cli("solve", "--M", "A.txt", "--q", "b.txt", "--method", "modulus")[1]
    assert "worst rows" not in cli(*command)[1]
    assert "The worst rows, counted from 1, are 2, 3:" in cli(*command, "--max-iter", 1)[1]


@pytest.mark.parametrize("omega", [["--omega", 5], []])
def test_check(cli, files, omega):
    status, output = cli("check", "--A", "M.csv", "--b", "q.txt", *omega)
    assert status == 0
    assert "by condition 1, 4 repaired" in output


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("solve --M M.csv", "M and q"),
        ("solve --M M.csv --q M.csv", "q: M.csv: '3,1' could be two columns"),
        ("solve --M none.mtx --q q.txt", "M: none.mtx: cannot be read"),
        ("solve --M M.csv --q q.txt --out M.csv/z", "cannot write"),
        ("solve --M M.csv --q q.txt --out q.txt", "one of the input files"),
        ("solve --M M.csv --q q.txt --plugin q.csv", "--plugin q.csv"),
        ("check --M M.csv --q q.txt --omega nan", "omega has NaN"),
        ("run --tables 7", "no table 7"),
        ("run --methods gn", "--methods"),
        ("run none.yaml", "none.yaml: cannot be read"),
        ("report .", "no run.json"),
        ("config --out M.csv", "already exists"),
    ],
)
def test_bad_input(cli, files, command, message):
    status, output = cli(*command.split())
    assert status == 2, output
    assert message in output, output


def test_config_writes_out_the_papers(cli):
    assert cli("config") == (0, (ROOT / "configs/paper.yaml").read_text("utf-8"))


def python(*arguments):
    return subprocess.run([sys.executable, *map(str, arguments)], capture_output=True, text=True)


def test_the_library_and_help_load_little():
    library = "import sys, gavebench; gavebench.solve_lcp([[1]], [-1]); print(*sys.modules)"
    loaded = set(python("-c", library).stdout.split())
    assert "scipy" in loaded
    assert not loaded & {"pandas", "matplotlib", "pydantic", "numba"}
    # -S hides every installed package.
    assert "examples:" in python("-S", ROOT / "reproduce.py", "--help").stdout


def test_reproduce_says_how_to_install_what_is_missing():
    done = python("-S", ROOT / "reproduce.py")
    assert done.returncode == 2
    assert "pip install" in done.stderr
    assert "Traceback" not in done.stderr


def test_every_public_name_exists():
    assert all(getattr(gavebench, name) for name in gavebench.__all__)
