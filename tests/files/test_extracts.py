"""Of a workspace, a workbook or an archive, only the arrays that a study reads travel with its folder."""

import gzip
import io
import tarfile
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest
import scipy.io
import scipy.sparse as sp

from helpers import numbers

M = np.array([[4, 1 / 3, 0], [0, 4, -1], [0.1, 0, 5]])
Q = np.array([-1.0, 2, -3])


def as_text(array):
    return "\n".join(" ".join(map(repr, row)) for row in np.reshape(array, (3, -1)).tolist())


def workspace():
    scipy.io.savemat("data", {"lcp": {"M": sp.csc_array(M), "q": Q}, "private": np.eye(3)}, appendmat=False)
    return "data:lcp.M", "data:lcp.q"


def compressed_workspace():
    names = workspace()
    Path("data").write_bytes(gzip.compress(Path("data").read_bytes()))
    return names


def npz():
    with Path("data").open("wb") as stream:
        np.savez(stream, M=M, q=Q, private=np.ones((2, 5)))
    return "data", "data"


def workbook():
    book = openpyxl.Workbook()
    book.active.append(["private"])
    for title, rows in (("the matrix", M), ("q", Q[:, None])):
        sheet = book.create_sheet(title)
        for row in rows.tolist():
            sheet.append(row)
    book.save("data")
    return "data:the matrix:dense", "data:q"


def zip_archive():
    with zipfile.ZipFile("data", "w") as archive:
        for name, text in {"a/M.txt": as_text(M), "a/q.txt": as_text(Q), "private.txt": "private"}.items():
            archive.writestr(name, text)
    return "data:M.txt:dense", "data:a/q.txt"


def tar_archive():
    with tarfile.open("data", "w:gz") as archive:
        for name, text in {"M": as_text(M), "q": as_text(Q), "private": "private"}.items():
            member = tarfile.TarInfo(name)
            member.size = len(text)
            archive.addfile(member, io.BytesIO(text.encode()))
    return "data:M:dense", "data:q"


def pasted():
    Path("data").write_text(f"% private\nM = [{as_text(M)}];\nq = [{as_text(Q)}];\nprivate = 7;\n")
    return "data:M", "data:q"


@pytest.mark.parametrize("save", [workspace, compressed_workspace, npz, workbook, zip_archive, tar_archive, pasted])
def test_only_what_was_read_travels(run, cli, save):
    matrix, vector = save()
    methods = f"[gn, {{name: mn, omega: 1, parameters: {{shift: {{file: '{matrix}'}}}}}}]"
    status, output = run(f"tables: {{files: {{M: '{matrix}', q: '{vector}'}}}}\nmethods: {methods}")
    assert status == 0, output
    Path("data").unlink()
    assert {path.name for path in Path("out/inputs").iterdir()} == {"study.yaml", "data.extract.mat"}
    assert sorted(shape for _, shape, _ in scipy.io.whosmat("out/inputs/data.extract.mat")) == [(3, 1), (3, 3)]
    assert cli("verify", "out")[0] == 0
    if save is workspace:
        assert cli("run", "out", "--out", "again")[0] == cli("verify", "again", "--out", "timed")[0] == 0
        assert numbers("again") == numbers("timed") == numbers("out")
        assert Path("timed/inputs/data.extract.mat").read_bytes() == Path("out/inputs/data.extract.mat").read_bytes()
