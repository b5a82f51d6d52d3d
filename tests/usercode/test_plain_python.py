"""What works in plain Python works as a plugin, and nothing that a plugin uses leaves a stale or unfair number."""

import shutil
import sqlite3
import subprocess
import sys
import sysconfig
from contextlib import closing
from pathlib import Path

import pytest

from gavebench import load_run
from helpers import NO_DRAWING, numbers, python, records, results, with_numba

# Picard's method with a damped step. Its IT follows the weight.
PLUGIN = """\
from pathlib import Path
import gavebench
HERE = Path(__file__).parent
{top}

@gavebench.register_method("mine")
class Mine:
    def prepare(self, problem, factorize):
        solve, weight = factorize(problem.A), {weight}
        return lambda x, residual: x - weight * solve(residual)
"""
STUDY = "tables: {problem: tridiagonal-ave}\nsizes: [6, 9]\nmethods: [mine, picard]\n"
with_compiler = pytest.mark.skipif(sys.platform != "linux" or not shutil.which("cc"), reason="needs a C compiler")


@pytest.fixture
def steps(run):
    """Of the plugin's method, after a run."""

    def after_a_run(*flags):
        status, output = run(STUDY, "--plugin", "mine.py", *flags)
        assert status == 0, output
        return [int(row["it"]) for row in results("out") if row["method"] == "mine"]

    return after_a_run


def write_plugin(weight, top=""):
    Path("mine.py").write_text(PLUGIN.format(weight=weight, top=top))


def build_library(weight):
    Path("k.c").write_text(f"double weight(void) {{ return {weight}; }}")
    subprocess.run(["cc", "-shared", "-fPIC", "-o", "libk.so", "k.c"], check=True)


def build_module(weight):
    Path("k.c").write_text(
        '#include <Python.h>\nstatic PyModuleDef about = {PyModuleDef_HEAD_INIT, "k"};\n'
        "PyMODINIT_FUNC PyInit_k(void) { PyObject *made = PyModule_Create(&about);\n"
        f'PyModule_AddObject(made, "WEIGHT", PyFloat_FromDouble({weight})); return made; }}'
    )
    Path("k.so").unlink(missing_ok=True)  # this process may have loaded it
    subprocess.run(["cc", "-shared", "-fPIC", "-I", sysconfig.get_path("include"), "-o", "k.so", "k.c"], check=True)


def write_text(weight):
    Path("w.txt").write_text(str(weight))


def write_database(weight):
    with closing(sqlite3.connect("w.db")) as database:
        database.executescript(f"drop table if exists w; create table w as select {weight}")


CTYPES = (
    "import ctypes\ndef load():\n    function = ctypes.CDLL(str(HERE / 'libk.so')).weight\n"
    "    function.restype = ctypes.c_double\n    return function()"
)
SQLITE = (
    "import sqlite3\ndef load():\n    database = sqlite3.connect('w.db')\n"
    "    (weight,) = database.execute('select * from w').fetchone()\n    database.close()\n    return weight"
)
READER = "[sys.executable, '-S', '-c', 'import sys; print(open(sys.argv[1]).read())', 'w.txt']"


@pytest.mark.processes
@pytest.mark.parametrize(
    ("write", "file", "weight", "top"),
    [
        pytest.param(build_library, "libk.so", "load()", CTYPES, marks=with_compiler, id="ctypes"),
        pytest.param(build_module, "k.so", "k.WEIGHT", "import k", marks=with_compiler, id="import"),
    ],
)
def test_a_rebuilt_library(steps, run, cli, write, file, weight, top):
    write_plugin(weight, top)
    write(1)
    before = steps()
    write(0.3)
    assert min(steps()) > 3 * max(before)
    assert not Path("out/inputs", file).exists()
    assert run(f"{STUDY}share: {file}", "--plugin", "mine.py")[0] == 0
    assert Path("out/inputs", file).read_bytes() == Path(file).read_bytes()
    assert f"inputs/{file}" in cli("verify", "out")[1].partition("Read these files first")[2]


@pytest.mark.parametrize(
    ("write", "file", "weight", "top"),
    [
        (
            write_text,
            "w.txt",
            "float(Pool(1).submit(Path('w.txt').read_text).result())",
            "from concurrent.futures import ThreadPoolExecutor as Pool",
        ),
        (write_text, "w.txt", f"float(subprocess.check_output({READER}))", "import subprocess, sys"),
        (
            write_database,
            "w.db",
            "load()",
            SQLITE,
        ),
        (write_database, "w.db", "load()", SQLITE.replace("'w.db'", "(HERE / 'w.db').as_uri() + '?mode=ro', uri=True")),
    ],
    ids=["thread", "subprocess", "sqlite3", "sqlite3 by URI"],
)
def test_a_file_that_is_read_in_another_way(steps, write, file, weight, top):
    write_plugin(weight, top)
    write(1)
    before = steps()
    write(0.3)
    assert min(steps()) > 3 * max(before)
    assert "subprocess" in top or file in load_run("out")._results.info.inputs.not_copied


@pytest.mark.parametrize("layout", ["paper", "parameter"])
def test_a_change_that_no_observer_sees_and_that_shows_in_only_one_result(run, layout):
    is_changed = "problem.n == 9 and os.path.exists('changed')" + (" and self.omega == 2" * (layout == "parameter"))
    write_plugin(f"(0.3 if {is_changed} else 1) / self.omega", "import os")
    Path("mine.py").write_text(
        Path("mine.py").read_text() + "    def __init__(self, omega):\n        self.omega = omega\n"
    )
    study = f"tables: {{problem: tridiagonal-ave}}\nsizes: [6, 9]\nomega: [1, 2]\nmethods: mine\nlayout: {layout}"

    def shown(*flags):
        run(study, "--plugin", "mine.py", *flags)
        return numbers("out"), Path("out/tables/table-1.csv").read_text("utf-8") * (layout == "parameter")

    before = shown()
    Path("changed").touch()
    assert shown() == shown("--fresh") != before


@pytest.mark.parametrize(("first", "second"), [(0, 0.1), (0.1, 0)])
def test_a_solve_that_takes_another_time_is_timed_again(steps, monkeypatch, first, second):
    write_plugin("time.sleep(float(os.environ['PAUSE'])) or 1", "import os, time")
    monkeypatch.setenv("PAUSE", str(first))
    steps("--sizes", 6)
    before = records("out")
    steps("--sizes", 6)
    assert records("out") == before
    monkeypatch.setenv("PAUSE", str(second))
    steps("--sizes", 6, "--methods", "picard")
    assert (float(results("out")[0]["cpu"]) >= 0.1) == bool(second)


@with_numba
def test_numbas_cache_keeps_no_old_helper_and_breaks_no_plain_import(steps, tmp_path):
    helper = "import numba\n@numba.njit\ndef weight():\n    return %s\n"
    write_plugin(
        "cached()",
        "import numba\nfrom helper import weight\n@numba.njit(cache=True)\ndef cached():\n    return weight()",
    )
    Path("helper.py").write_text(helper % "1.0")
    before = steps("--sizes", 6)
    Path("helper.py").write_text(helper % "0.3")
    assert steps("--sizes", 6)[0] > 3 * before[0]
    assert python("import mine; print(mine.cached())", tmp_path).stdout == "0.3\n"


@with_numba
@pytest.mark.processes
def test_numba_gets_the_runs_threads(steps):
    write_plugin("1 / numba.get_num_threads() ** 2", "import numba")
    assert steps("--sizes", 6) == [int(results("out")[1]["it"])]


@pytest.mark.parametrize(
    ("weight", "top"),
    [
        ("float(resources.files('package').joinpath('w.txt').read_text())", "from importlib import resources"),
        ("float(pkgutil.get_data('package', 'w.txt'))", "import pkgutil, package"),
    ],
)
def test_the_data_of_a_users_package(steps, weight, top):
    write_plugin(weight, top)
    Path("package").mkdir()
    Path("package/__init__.py").touch()
    Path("package/w.txt").write_text("1")
    assert steps() == [int(row["it"]) for row in results("out")[1::2]]
    assert "package/w.txt" in load_run("out")._results.info.inputs.not_copied


@pytest.mark.processes
def test_a_process_pool_that_is_spawned(run):
    top = (
        "import multiprocessing\nfrom functools import cache\ndef one():\n    return 1\n"
        "@cache\ndef from_a_pool():\n    with multiprocessing.get_context('spawn').Pool(1) as pool:\n"
        "        return pool.apply_async(one).get(60)"
    )
    write_plugin("from_a_pool()", top)
    Path("code").mkdir()
    Path("mine.py").rename("code/my-method.py")
    status, output = run(STUDY, "--plugin", "code/my-method.py", "--sizes", 6)
    assert status == 0, output


@pytest.mark.parametrize("name", ["random", "numpy", "two.dots"])
def test_a_plugin_hides_no_library_of_its_name(run, name):
    write_plugin("random.Random().uniform(1, 1) * numpy.cos(0)", "import numpy, random")
    Path("mine.py").rename(f"{name}.py")
    path = list(sys.path)
    assert run(STUDY, "--plugin", f"{name}.py")[0] == 0
    assert sys.path == path


def test_a_scripts_classes_without_methods_are_kept_as_source(cli, tmp_path):
    Path("script.py").write_text(
        NO_DRAWING
        + """
import collections, dataclasses, enum
from typing import NamedTuple
import numpy as np
import gavebench

class State(NamedTuple):
    x: np.ndarray
    weight: float = 1.0

Options = collections.namedtuple("Options", "weight")
OPTIONS = Options(0.9)

class Kind(enum.Enum):
    PLAIN = 1
KIND = Kind.PLAIN

@dataclasses.dataclass
class Step:
    length: float

@gavebench.register_method("mine")
class Mine:
    def prepare(self, problem, factorize):
        solve, step = factorize(problem.A), Step(OPTIONS.weight * KIND.value)
        return lambda x, residual: State(x).x - step.length * solve(residual)

gavebench.run_study({"tables": {"problem": "tridiagonal-ave"}, "sizes": 6, "methods": "mine"}, "out", repeats=1)
"""
    )
    done = subprocess.run([sys.executable, "script.py"], capture_output=True, text=True)
    assert "could not be had" not in done.stdout + done.stderr
    status, output = cli("verify", "out", "--run-code")
    assert status == 0, done.stderr + output


def test_the_cases_of_a_function_are_kept(tmp_path):
    cases = "from functools import singledispatch\n@singledispatch\ndef by_type(x):\n    return 1\n"
    script = PLUGIN.format(top=cases + "by_type.register(int, lambda x: 0.9)", weight="by_type(1)")
    study = {"tables": {"problem": "tridiagonal-ave"}, "sizes": 6, "methods": "mine"}
    (tmp_path / "script.py").write_text(f"{NO_DRAWING}\n{script}\ngavebench.run_study({study}, 'out', repeats=1)")
    subprocess.run([sys.executable, "script.py"], cwd=tmp_path, check=True)
    assert "by_type.register(int, lambda x: 0.9)" in (tmp_path / "out/inputs/gavebench_definitions.py").read_text()
