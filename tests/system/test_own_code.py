"""Which edits of gavebench itself make a stored study other work."""

import ast
import shutil

import pytest

from gavebench.system import own_code
from gavebench.system.own_code import PACKAGE, without_remarks

CACHED = [each for each in vars(own_code).values() if hasattr(each, "cache_clear")]


def statements(source):
    """The simple ones, without the strings that stand alone."""
    nodes = [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.stmt) and not hasattr(node, "body")]
    return [ast.dump(node) for node in nodes if not isinstance(getattr(node, "value", None), ast.Constant)]


def placeholder(remark):
    """A docstring may be all of a body."""
    return "" if remark.startswith("#") else remark.partition('"""')[0] + "0"


def test_only_comments_and_docstrings_are_left_out():
    for path in PACKAGE.rglob("*.py"):
        if path.relative_to(PACKAGE).parts[0] not in ("results", "report", "cli", "api"):
            source = path.read_text("utf-8")
            kept = own_code._REMARK.sub(lambda found: found["string"] or placeholder(found[0]), source)
            assert statements(kept) == statements(source), path
    assert without_remarks('"""A.\n\nB."""\nx = "#\\"" + \'"\'  # it\'s\n\n"""C."""\n') == 'x = "#\\"" + \'"\''


@pytest.fixture
def edit(tmp_path, monkeypatch):
    """Changes a copy of the package, from which the digests are then taken."""
    copy = shutil.copytree(PACKAGE, tmp_path / "copy", ignore=shutil.ignore_patterns("__pycache__"))
    monkeypatch.setattr(own_code, "PACKAGE", copy)

    def append(name=None, text=""):
        if name:
            (copy / name).write_text((copy / name).read_text("utf-8") + text, "utf-8")
        for function in CACHED:
            function.cache_clear()

    yield append
    append()


def test_stray_files_are_not_our_code(edit):
    edit()
    before = own_code.code_digest()
    methods = own_code.PACKAGE / "methods"
    (methods / ".ipynb_checkpoints").mkdir()
    for name in (".ipynb_checkpoints/loop.py", "._loop.py", ".#loop.py", "loop - Copy.py"):
        (methods / name).write_bytes(b"x = 1\xff")
    edit()
    assert own_code.code_digest() == before


@pytest.mark.parametrize(
    ("name", "text", "counts"),
    [
        ("methods/loop.py", '\n# a comment\n"""And a docstring."""\n', False),
        ("version.py", "x = 1", False),
        ("report/page.py", "x = 1", False),
        ("solver/routes.py", "x = 1", True),
        ("methods/loop.py", "x = 1", True),
        ("linalg/kernels/elimination.py", "x = 1", True),
    ],
)
def test_only_an_edit_of_numerical_code_changes_the_digest(edit, name, text, counts):
    edit()
    before = own_code.code_digest()
    edit(name, text)
    assert (own_code.code_digest() != before) == counts
