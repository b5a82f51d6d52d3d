"""A plugin is read and compiled as Python and numba would do it."""

import sys

import pytest

from gavebench import InputError
from gavebench.usercode.plugins import Plugin, load_plugins
from helpers import with_numba


def loaded(path):
    load_plugins([Plugin.read(path)])
    return sys.modules[path.stem]


@pytest.mark.parametrize(
    ("first_line", "word", "encoding"),
    [
        ("# coding: latin-1", "Müller", "latin-1"),
        ("#!/usr/bin/python\r\n# -*- coding: gbk -*-", "迭代", "gbk"),
        ("", "ω", "utf-8-sig"),
        ("", "ω", "utf-16"),
    ],
)
def test_the_encoding_of_a_plugin_and_its_helper(tmp_path, first_line, word, encoding):
    source = f"{first_line}\nimport helper\nWORD = '{word}'\n".encode(encoding)
    for name in ("mine.py", "helper.py"):
        (tmp_path / name).write_bytes(source)
    module = loaded(tmp_path / "mine.py")
    assert module.WORD == module.helper.WORD == word
    plugin = Plugin.read(tmp_path / "mine.py")
    assert plugin.source == plugin.beside[0].source == source
    assert word in plugin.text


@pytest.mark.parametrize("source", [b"# coding: nonsense\n", b"WORD = 'M\xfcller'\n"])
def test_bytes_that_python_refuses_are_refused(tmp_path, source):
    (tmp_path / "mine.py").write_bytes(source)
    with pytest.raises(InputError, match=r"mine\.py: SyntaxError.*(encoding|decode)"):
        loaded(tmp_path / "mine.py")


DECORATED = """\
import numba
from helper import weight

@numba.guvectorize(["f8[:], f8[:]"], "(n)->(n)", cache=True)
def generalized(x, out):
    out[0] = weight()

@numba.vectorize(["f8(f8)"], cache=True)
def elementwise(x):
    return weight()

@numba.cfunc("f8()", cache=True)
def callback():
    return weight()

@numba.njit(cache=True)
def plain():
    return weight()

plain.recompile()
VALUES = [generalized([0.0])[0], elementwise(0.0), callback.ctypes(), plain()]
"""


@with_numba
def test_every_decorator_of_numba_sees_an_edited_helper(tmp_path):
    (tmp_path / "mine.py").write_text(DECORATED)
    for weight in (1.0, 0.3):
        (tmp_path / "helper.py").write_text(f"import numba\n@numba.njit\ndef weight():\n    return {weight}\n")
        assert [weight] * 4 == loaded(tmp_path / "mine.py").VALUES


@with_numba
def test_an_installed_library_keeps_its_numba_cache(tmp_path, monkeypatch):
    installed = tmp_path / "site-packages"
    installed.mkdir()
    (installed / "cached_library.py").write_text(
        DECORATED.replace("from helper import weight", "").replace("weight()", "2.0")
    )
    monkeypatch.syspath_prepend(installed)
    monkeypatch.setattr("numba.config.CACHE_DIR", "")
    (tmp_path / "mine.py").write_text("from cached_library import VALUES")
    assert loaded(tmp_path / "mine.py").VALUES == [2.0] * 4
    assert list(installed.glob("__pycache__/guf-*.nbc"))


def test_stray_files_in_a_users_package_are_not_read(tmp_path):
    (tmp_path / "package").mkdir()
    (tmp_path / "package/part.py").write_text("WEIGHT = 3")
    (tmp_path / "package/._part.py").write_bytes(b"\0\5\26\7\xff")
    (tmp_path / "mine.py").write_text("from package.part import WEIGHT")
    assert loaded(tmp_path / "mine.py").WEIGHT == 3
