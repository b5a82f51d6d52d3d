"""What Windows' users meet, as far as any system can show it, and what a study leaves of its caller's process."""

import os
import sys

import pytest

from helpers import python

STUDY = "{'tables': {'example': 1, 'mu': -4}, 'sizes': 4, 'omega': [4, 5], 'methods': 'mn'}"


@pytest.mark.parametrize("encoding", ["gbk", "cp1252", "ascii"])
def test_output_in_an_encoding_without_the_symbols(tmp_path, encoding):
    code = f"""
import gavebench, yaml
from gavebench.cli import main
print(gavebench.run_study({STUDY}, out="out", repeats=1).table(1))
main(["report", "out"])
"""
    done = python(code + "main(['list'])", tmp_path, encoding=encoding)
    assert done.returncode == 0, done.stderr
    assert "?" not in done.stdout
    assert done.stdout.count("mu = -4" if encoding != "gbk" else " = -4") >= 2
    assert encoding == "gbk" or "omega_exp" in done.stdout


def test_the_null_device_takes_the_solution(cli, saved):
    matrix, vector = saved("2 0\n0 2", "M.txt"), saved("-12345\n-2", "q.txt")
    status, output = cli("solve", "--M", matrix, "--q", vector, "--out", os.devnull)
    assert status == 0
    assert "6172.5" not in output


def test_a_library_that_loads_late_has_one_thread_too(tmp_path):
    (tmp_path / "late.py").write_text("""
import os, gavebench
@gavebench.register_method("late")
class Late:
    def prepare(self, problem, factorize):
        solve = factorize(problem.A)
        return lambda x, residual: (x - solve(residual), {"threads": int(os.environ["OPENBLAS_NUM_THREADS"])})
""")
    code = """
import gavebench, late
row = gavebench.run_study({'tables': {'problem': 'tridiagonal-ave'}, 'sizes': 4, 'methods': 'late'}, repeats=1).results
print(row.filter(like="threads").iloc[0, -1] / row["it"][0])
"""
    assert python(code, tmp_path, OPENBLAS_NUM_THREADS="2").stdout.split()[-1] == "1.0"


@pytest.mark.skipif(sys.platform == "win32", reason="needs the forkserver")
def test_a_study_leaves_its_caller_as_it_was(tmp_path):
    (tmp_path / "script.py").write_text(f"""
import multiprocessing, os, signal, threading
import gavebench, psutil

def state():
    return os.environ.get("PYTHONSAFEPATH"), signal.pthread_sigmask(signal.SIG_BLOCK, [])

if __name__ == "__main__":
    before = state(), dict(os.environ)
    study = threading.Thread(target=lambda: gavebench.run_study({STUDY}, repeats=1))
    study.start()
    study.join()
    assert (state(), dict(os.environ)) == before
    assert psutil.Process().children() == []
    with multiprocessing.get_context("forkserver").Pool(1) as pool:
        assert pool.apply(state) == before[0]
""")
    done = python("import subprocess, sys; sys.exit(subprocess.call([sys.executable, 'script.py']))", tmp_path)
    assert done.returncode == 0, done.stderr
