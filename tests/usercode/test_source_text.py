"""A run's folder has the statements of a script on which its methods rest, and no computed value."""

import linecache
import runpy
import sys
import types
from pathlib import Path

import pytest

from gavebench.methods.registry import METHODS
from gavebench.usercode.source_text import PluginWriter, stated_defaults
from helpers import results

METHOD = """\
@gavebench.register_method("mine")
class Mine:
    def prepare(self, problem, factorize):
        return WEIGHT
"""


@pytest.fixture
def written(tmp_path, monkeypatch):
    """Runs a script in which `run_study()` asks for the plugin. Returns its text and the method's fate."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("KEY", "private")
    found = []

    def run_study():
        writer = PluginWriter()
        fate = writer.add(METHODS["mine"])
        found[:] = "".join(each.text for each in writer.plugins), fate

    def write(*cells):
        if len(cells) == 1:
            Path("script.py").write_text("import gavebench\n" + cells[0].replace("METHOD\n", METHOD))
            runpy.run_path(str(tmp_path / "script.py"), {"run_study": run_study}, "__main__")
            return found
        notebook = types.ModuleType("__main__")
        vars(notebook).update(run_study=run_study, _ih=[""])
        monkeypatch.setitem(sys.modules, "__main__", notebook)
        for cell in ("import gavebench", *cells):
            name = f"<cell {hash(cell)}>"
            linecache.cache[name] = len(cell), None, cell.splitlines(keepends=True), name
            notebook._ih.append(cell.rstrip("\n"))
            exec(compile(cell, name, "exec"), vars(notebook))
        return found

    return write


def weight_in(text):
    del METHODS["mine"]
    exec(text, {"__name__": "plugin"})
    return METHODS["mine"].definition().prepare(None, None)


def indented(text):
    return "".join(f"    {line}\n" for line in text.splitlines())


@pytest.mark.parametrize(
    "script",
    [
        "WEIGHT = 2; OTHER = 'private'  # private\nMETHOD\nrun_study()\nWEIGHT = 'private'",
        "WEIGHT = 'private'\nMETHOD\nWEIGHT = 1\nWEIGHT += 1\nprint(WEIGHT, 'private')\nrun_study()",
        "import os, numpy as np\nos.environ['KEY'] = 'private'\nP = np.zeros((2, 2))\nnp.fill_diagonal(P, 1)\n"
        "P[0, 0] += len(os.curdir)\nWEIGHT = P[0, 0]\nMETHOD\nrun_study()",
        "METHOD\nif __name__ == '__main__':\n    key = 'private'\n    WEIGHT = 2\n    run_study()",
        "import io\nwith io.StringIO('2') as stream:\n    key = 'private'\n    WEIGHT = int(stream.read())\n"
        "METHOD\nrun_study()",
        "try:\n    import absent\n    WEIGHT = absent.W\nexcept ImportError:\n    WEIGHT = 2\n    key = 'private'\n"
        "METHOD\nrun_study()",
        "WEIGHT = 0\nfor k in range(2):\n    WEIGHT += 1\nMETHOD\nfor size in ['private']:\n    run_study()",
        "import io\nclass Box:\n    def set(self, w): self.w = w\nBOX = Box()\nBOX.set(2)\n"
        "log = io.StringIO()\nlog.write('private')\nWEIGHT = BOX.w + log.closed\nMETHOD\nrun_study()",
        "KEY, W = 'private', 1\nCFG = {}\nCFG['key'] = KEY\nCFG['w'] = W\nALL = {}\nALL['v'] = 1\n"
        "WEIGHT = CFG['w'] + sum(ALL.values())\nMETHOD\nrun_study()",
        "from math import *\nWEIGHT = sqrt(4)\nMETHOD\nrun_study()",
        "WEIGHT = 1\ndef tune():\n    global WEIGHT\n    WEIGHT = 2\ntune()\nMETHOD\nrun_study()",
        f"def main(key):\n    WEIGHT = 2\n{indented(METHOD)}    run_study()\nmain('private')",
        f"def make(WEIGHT):\n{indented(METHOD)}key = 'private'\nmake(2)\nrun_study()",
        "import functools\nclass Mine:\n    def __init__(self, w): self.w = w\n"
        "    def prepare(self, *_): return self.w\nkey = 'private'\nfor w in [2]:\n"
        "    gavebench.register_method('mine')(functools.partial(Mine, w=w))\nrun_study()",
    ],
)
def test_the_plugin_does_what_the_script_did_and_has_nothing_else(written, script):
    text, fate = written(script)
    assert (fate.lacking, "private" in text) == ("", False), text
    assert weight_in(text) == 2


def test_the_cells_of_a_notebook_count_in_the_order_that_they_ran(written):
    old = METHOD.replace("WEIGHT", "'private'")
    text, _ = written("WEIGHT = 2", old, "WEIGHT = 'private'", METHOD, "WEIGHT = 2", "run_study()\nWEIGHT = 3")
    assert (weight_in(text), "private" in text) == (2, False)


def test_a_value_from_the_environment_stays_at_home(written):
    text, fate = written("import os\nWEIGHT = os.environ['KEY']\nMETHOD\nrun_study()")
    assert ("WEIGHT = os.environ['KEY']" in text, "private" in text) == (True, False)
    assert fate.from_outside == fate.computed == ("WEIGHT",)


@pytest.mark.parametrize(
    "script",
    [
        "globals()['WEIGHT'] = 2\nMETHOD\nrun_study()",
        "WEIGHT = 1\nglobals()['WEIGHT'] = 2\nMETHOD\nrun_study()",
        "METHOD\nfor WEIGHT in [1, 2]:\n    run_study()",
        f"def main(WEIGHT):\n{indented(METHOD)}    run_study()\nmain(2)",
    ],
)
def test_a_value_that_no_statement_defines(written, script):
    text, fate = written(script)
    assert (text, fate.lacking in ("WEIGHT", "mine")) == ("", True)


STUDY = """\
import os
import numpy as np
import gavebench
{}

@gavebench.register_method("mine")
class Mine:
    def __init__(self, mode="plain", key=os.environ["KEY"], pin=len(os.environ["KEY"]) * 1111111):
        pass

    def prepare(self, problem, factorize):
        solve = factorize(problem.A)
        return lambda x, residual: x - WEIGHT * solve(residual)

study = dict(tables=dict(problem="tridiagonal-ave"), sizes=6, methods=["mine", "gn"])
gavebench.run_study(study, "out", repeats=1)
"""


@pytest.mark.parametrize(
    ("statement", "said", "reason"),
    [
        ("WEIGHT = float(os.environ.get('W', 1))", "the statement for WEIGHT, pin, key", "computes WEIGHT"),
        ("globals()['WEIGHT'] = 0.5", "A referee cannot check 1 cell of mine", "the author's code"),
        ("WEIGHT = np.loadtxt('w.txt')", 'share: ["w.txt"]', "the author's code"),
    ],
)
def test_what_a_referee_lacks_is_said_and_is_no_difference(cli, capsys, monkeypatch, statement, said, reason):
    monkeypatch.setenv("KEY", "private")
    monkeypatch.setenv("W", "0.5")
    Path("w.txt").write_text("0.5")
    Path("script.py").write_text(STUDY.format(statement))
    runpy.run_path(str(Path("script.py").absolute()))
    assert said in capsys.readouterr().out
    assert results("out")[0]["mode"] == "plain"
    stored = b"".join(path.read_bytes() for path in Path("out").rglob("*") if path.is_file())
    assert (b"private" in stored, b"7777777," in stored) == (False, False)
    del METHODS["mine"]
    monkeypatch.delenv("W")
    status, output = cli("verify", "out", "--run-code")
    assert (status, "1 of 2 cells agrees" in output, "differ" in output, reason in output) == (1, True, False, True)


def test_a_default_that_is_worked_out_from_constants_is_stored(written):
    source = "def __init__(self, eta=math.sqrt(4) / 3, low=-1, mode='a' + 'b'): pass"
    written(f"import math\n@gavebench.register_method('mine')\nclass Mine:\n    {source}\nrun_study()")
    assert stated_defaults(METHODS["mine"], []) == {"eta": 2 / 3, "low": -1}
