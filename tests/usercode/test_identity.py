import linecache
import threading

import pytest

from gavebench.usercode.identity import value_digest

CODE = """
import functools
import numpy as np
from scipy.sparse.linalg import cg

WEIGHTS, OPTIONS = np.arange(3.0), {"steps": {1, 2}}

@functools.cache
def helper(x, shift=1):
    return np.linalg.norm(x, ord=2) + shift

def make(theta):
    class Base:
        @staticmethod
        def scale():
            return 2

    class Mine(Base):
        @property
        def depth(self):
            return OPTIONS["steps"]

        def prepare(self, problem, factorize):
            try:
                return lambda x, r: theta * helper(x) * WEIGHTS[0] - cg(x, r, rtol=0.1)[0]
            except KeyError:
                pass
    return Mine

UNUSED = 1
method = make(0.5)
"""


def digest(code, **names):
    names["__name__"] = "__main__"
    name = f"<cell {len(linecache.cache)}>"
    linecache.cache[name] = len(code), None, code.splitlines(keepends=True), name  # as a notebook keeps its cells
    exec(compile(code, name, "exec"), names)
    return value_digest(names["method"])


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("make(0.5)", "make(0.6)"),
        ("arange(3.0)", "arange(4.0)"),
        ("{1, 2}", "{1, 3}"),
        ("shift=1", "shift=2"),
        ("rtol=", "atol="),
        ("return 2", "return 2.0"),
        ("import cg", "import gmres as cg"),
        ("KeyError", "ValueError"),
        ("] - cg", "] + cg"),
    ],
)
def test_what_a_method_can_reach_counts(old, new):
    assert digest(CODE) != digest(CODE.replace(old, new))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("UNUSED = 1", "UNUSED = 2"),
        ("class Base:", 'class Base:\n        "Doc."'),
        ("            try:", '            "Doc."\n\n            # Why.\n            try:'),
        ("(x, ord=2)", "(\n x,\n ord=2,\n)"),
    ],
)
def test_nothing_else_does(old, new):
    assert digest(CODE) == digest(CODE.replace(old, new))


def test_a_value_that_cannot_be_read_always_counts_as_changed():
    code, lock = "def method(): return lock", threading.Lock()
    assert digest(code, lock=lock) != digest(code, lock=lock)


def test_indenting_a_line_is_a_change():
    code = "def method(x):\n    if x:\n        x += 1\n    x *= 2\n    return x"
    assert digest(code) != digest(code.replace("x *= 2", "    x *= 2"))


@pytest.mark.parametrize(
    "code",
    [
        "import typing\nclass Pair(typing.NamedTuple):\n    a: int\ndef method(): return Pair(1)",
        "import numpy as np\nRANDOM = np.random.default_rng(0)\ndef method(): return RANDOM.random()",
        "import dataclasses\n@dataclasses.dataclass\nclass method:\n    omega: float = 1",
    ],
)
def test_the_same_code_has_the_same_digest_each_time(code):
    assert digest(code) == digest(code)
