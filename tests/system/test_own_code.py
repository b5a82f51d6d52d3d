"""Which edits of gavebench itself make a stored study other work."""

import ast
import shutil

import pytest

from gavebench.system import own_code
from gavebench.system.own_code import PACKAGE, without_remarks
from helpers import records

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
    ("name", "text", "redone"),
    [
        ("methods/loop.py", '\n# a comment\n"""And a docstring."""\n', []),
        ("version.py", "x = 1", []),
        ("report/page.py", "x = 1", []),
        ("solver/routes.py", "x = 1", ["auto"]),
        ("parameters/auto.py", "x = 1", ["auto"]),
        ("linalg/kernels/active_set.py", "x = 1", ["auto"]),
        ("methods/picard.py", "x = 1", ["Picard", "auto"]),
        ("problems/gallery/paper_examples.py", "x = 1", ["MN", "Picard", "auto"]),
        ("methods/loop.py", "x = 1", None),
        ("linalg/kernels/elimination.py", "x = 1", None),
        ("solver/running.py", "x = 1", None),
    ],
)
def test_an_edit_redoes_only_the_cells_that_rest_on_it(run, cli, edit, name, text, redone):
    study = "tables: {example: 1, mu: 4}\nsizes: 1\nomega: [4, 5]\nmethods: [mn, picard, auto]"
    run(study)
    shutil.copytree("out", "before")
    edit(name, text)
    status, output = run(study)
    if redone is None:
        assert (status, "other numerical code" in output) == (2, True)
        return
    assert status == 0
    assert (f"of {', '.join(redone)} will be redone" in output) if redone else records("out") == records("before")
    assert ("numerical code" in cli("compare", "before", "out")[1]) == bool(redone)
