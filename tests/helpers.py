import csv
import json
import os
import shutil
import subprocess
import sys
import time
from importlib.util import find_spec
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"
FORMAT_1, FORMAT_2 = ROOT / "tests/data/format-1", ROOT / "tests/data/format-2"
INDEPENDENT = ROOT / "tests/data/independent"  # studies, and what another implementation finds for them
GAVEBENCH = [sys.executable, "-m", "gavebench"]
# For a script whose figures are not looked at. Drawing them would be most of its time.
NO_DRAWING = (
    "import sys, types; sys.modules['gavebench.report.figures.drawing'] = "
    "types.SimpleNamespace(files_of=lambda _, formats: dict.fromkeys(formats, b''))\n"
)
ACCELERATED = all(map(find_spec, ("cvxopt", "numba")))
with_numba = pytest.mark.skipif(not find_spec("numba"), reason="needs numba")
with_h5py = pytest.mark.skipif(not find_spec("h5py"), reason="needs h5py")
accelerated = pytest.mark.skipif(not ACCELERATED, reason="needs cvxopt and numba")
STUDY = """\
tables:
  - {example: 2, mu: 4}
sizes: [6, 9]
methods: [MN, SSMN]
omega: {start: 1, stop: 30, step: 1}
timing: {repeats: 2}
"""
# MN, slowed down so that a test can break into its sweep.
SLOW_PLUGIN = """\
import time
import gavebench

@gavebench.register_method("slow")
class Slow:
    def __init__(self, omega):
        self.omega = omega

    def prepare(self, problem, factorize):
        time.sleep(0.04)
        solve = factorize(problem.shifted(self.omega))
        return lambda x, residual: x - solve(residual)
"""


def backend_here(usual):
    """What takes a matrix in place of a back end whose package is missing."""
    if find_spec("cvxopt" if usual == "cholmod" else "numba"):
        return {usual} if ACCELERATED or usual == "cholmod" else {usual, "superlu"}  # some orderings are cvxopt's
    return {"superlu", "cholmod", "supernodal-lu"}


def read_csv(path):
    with Path(path).open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream))


def results(folder):
    return read_csv(Path(folder, "results.csv"))


def numbers(folder):
    """All that must be the same in every run of a study."""
    return [[row[key] for key in ("table", "n", "method", "omega", "it", "res", "status")] for row in results(folder)]


def records(folder, kind=None):
    found = map(json.loads, Path(folder, "records.jsonl").read_text("utf-8").splitlines())
    return [record for record in found if kind in (None, record["kind"])]


def write_records(folder, given):
    Path(folder, "records.jsonl").write_text("".join(json.dumps(record) + "\n" for record in given))


def edit_records(folder, change):
    write_records(folder, list(map(change, records(folder))))


def edit_info(folder, change):
    path = Path(folder, "run.json")
    info = json.loads(path.read_text("utf-8"))
    change(info)
    path.write_text(json.dumps(info))


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.01)


def wait_for_records(folder, kind, count):
    path = Path(folder, "records.jsonl")
    wait_for(lambda: path.exists() and path.read_text("utf-8").count(f'"kind":"{kind}"') >= count)


def typeset(path):
    if not shutil.which("pdflatex"):
        pytest.skip("pdflatex is not installed")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", path.name]
    done = subprocess.run(command, cwd=path.parent, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-2000:]
    return done.stdout


def python(code, cwd=None, encoding="utf-8", **environment):
    """Runs code in a process of its own."""
    command = [sys.executable, "-c", NO_DRAWING + code]
    variables = os.environ | {"PYTHONIOENCODING": encoding} | environment
    return subprocess.run(command, cwd=cwd, env=variables, capture_output=True, encoding=encoding, timeout=240)


def run_capped(arguments, folder, limit="RLIMIT_AS", cap=4 << 30):
    """Runs a command under a cap on a resource, and on time."""
    resource = pytest.importorskip("resource")
    return subprocess.run(
        [*GAVEBENCH, *map(str, arguments)],
        cwd=folder,
        capture_output=True,
        text=True,
        timeout=90,
        preexec_fn=lambda: resource.setrlimit(getattr(resource, limit), (cap, cap)),
    )
