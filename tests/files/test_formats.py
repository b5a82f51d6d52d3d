"""Other programs' formats, and archives around them."""

import bz2
import gzip
import io
import lzma
import re
import shutil
import subprocess
import tarfile
import zipfile

import numpy as np
import openpyxl
import pytest
import scipy.io
import scipy.sparse as sp

from gavebench import InputError, read_matrix, read_vector
from helpers import with_h5py

M, Q = [[4.5, -1], [0, 250]], [1.5, -2]
OCTAVE = """\
# Created by Octave
# name: note
# type: string
# elements: 1
# length: 29
a
# name: fake
# type: scalar


# name: c
# type: cell
# rows: 1
# columns: 1
# name: <cell-element>
# type: matrix
# rows: 1
# columns: 2
 7 8


# name: s
# type: scalar struct
# ndims: 2
 1 1
# length: 1
# name: M
# type: sparse matrix
# nnz: 1
# rows: 2
# columns: 2
1 2 5


# name: r
# type: double_range
# base, limit, increment
-1 1 1
"""
TOUCHING = """\
Fields that touch                                                       KEY
             4             1             1             1             1
RSA                        2             2             3             0
(3I1)           (3I1)           (1P,3D9.2)          (2F4.1)
F                          1             0
134
122
 4.50D+00-1.00D+00 2.50D+02
 1.5-2.0
"""


def written(write):
    stream = io.BytesIO()
    write(stream)
    return stream.getvalue()


def zipped(files):
    def write(stream):
        with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in files.items():
                archive.writestr(name, content)

    return written(write)


def tarred(files):
    def write(stream):
        with tarfile.open(fileobj=stream, mode="w:gz") as archive:
            for name, content in files.items():
                member = tarfile.TarInfo(name)
                member.size = len(content)
                archive.addfile(member, io.BytesIO(content))

    return written(write)


def workbook(**sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return written(book.save)


FORMS = {
    "csv": b"4.5,-1\n0,250",
    "npy": written(lambda stream: np.save(stream, M)),
    "npz": written(lambda stream: sp.save_npz(stream, sp.csr_array(M))),
    "mat": written(lambda stream: scipy.io.savemat(stream, {"M": M, "q": Q})),
    "mat4": written(lambda stream: scipy.io.savemat(stream, {"M": M}, format="4")),
    "xlsx": workbook(K=[["The matrix"], [], [None, "a", "b"], [None, *M[0]], [None, *M[1]]]),
}
PACKINGS = {
    "plain": bytes,
    "gzip": gzip.compress,
    "bzip2": bz2.compress,
    "xz": lzma.compress,
    "zip": lambda data: zipped({"m/data": data, "__MACOSX/m/._data": b"\0"}),
    "tar": lambda data: tarred({"m/README.txt": b"1", "m/data": data, "m/b.txt": b"1\n2"}),
}


@pytest.mark.parametrize("packing", PACKINGS)
@pytest.mark.parametrize("form", FORMS)
def test_any_format_in_any_packing(saved, form, packing):
    assert read_matrix(saved(PACKINGS[packing](FORMS[form]))).toarray().tolist() == M


def test_members_and_sheets_are_chosen_by_name(saved):
    archive = saved(zipped({"d/one.csv": b"1,0\n0,l", "d/two.mat": FORMS["mat"]}), "a.zip")
    assert read_vector(archive + ":two.mat:q").tolist() == Q
    with pytest.raises(InputError, match=r"d/one\.csv, d/two\.mat\. Choose with FILE:MEMBER"):
        read_matrix(archive)
    book = saved(workbook(A=M, B=[[1, 0], [0, "=A1"]], C=[[1, "#N/A"], [0, 1]], q=[[Q[0]], [Q[1]]]), "b.xlsx")
    assert read_matrix(book + ":A").toarray().tolist() == M
    assert read_vector(book + ":q").tolist() == Q
    for choice, message in (
        ("", "FILE:SHEET"),
        (":B", "B2 has a formula"),
        (":C", "line 1, column 2"),
        (":D", "no sheet"),
    ):
        with pytest.raises(InputError, match=message):
            read_matrix(book + choice)


def test_octave_text(saved):
    path = saved(OCTAVE)
    assert read_matrix(path).toarray().tolist() == read_matrix(path + ":s.M").toarray().tolist() == [[0, 5], [0, 0]]
    assert read_vector(path).tolist() == [-1, 0, 1]
    with pytest.raises(InputError, match="should have 2×3 numbers"):
        read_matrix(saved(OCTAVE.replace("nnz: 1", "nnz: 2")))


@pytest.mark.skipif(not shutil.which("octave-cli"), reason="Octave is not installed")
@pytest.mark.parametrize("option", ["-text", "-zip", pytest.param("-hdf5", marks=with_h5py), "-v7"])
def test_what_octave_writes(tmp_path, option):
    code = "M = [4 1; 2 3]; S = sparse(M); I = int8(M); F = single(M); s.t.M = M; D = 2 * eye(2); L = M > 1; r = 0:2:5;"
    code += f"c = {{M, 'x'}}; e = []; t = 'text'; save {option} all.mat"
    subprocess.run(["octave-cli", "--eval", code], cwd=tmp_path, capture_output=True, check=True)
    expected = dict.fromkeys(["M", "S", "I", "F", "s.t.M"], (4, 1, 2, 3)) | {"D": (2, 0, 0, 2), "L": (1, 0, 1, 1)}
    assert {name: tuple(read_matrix(tmp_path / f"all.mat:{name}").toarray().flat) for name in expected} == expected
    assert read_vector(tmp_path / "all.mat").tolist() == [0, 2, 4]


def test_harwell_boeing(saved, tmp_path):
    assert read_matrix(saved(TOUCHING)).toarray().tolist() == [[4.5, -1], [-1, 250]]
    assert read_vector(saved(TOUCHING)).tolist() == Q
    matrix = sp.csc_matrix(np.random.default_rng(0).standard_normal((9, 9)) * np.tri(9, k=2))
    scipy.io.hb_write(tmp_path / "m.rua", matrix)
    np.testing.assert_allclose(read_matrix(tmp_path / "m.rua").toarray(), matrix.toarray(), rtol=1e-14)
    with pytest.raises(InputError, match="cut short"):
        read_matrix(saved(TOUCHING[: TOUCHING.index(" 4.50")]))


@with_h5py
def test_other_peoples_workspaces(shared):
    def read(name):
        return read_matrix(shared / "files" / name).toarray()

    for name in ("workspace_with_strings.mat", "workspace_with_handles.mat"):
        np.testing.assert_array_equal(read(name), 4 * np.eye(3))
        assert read_vector(shared / "files" / name).tolist() == [-1] * 3
    for name in ("octave_workspace.mat", "octave_hdf5.mat"):
        assert read(name)[:2].tolist() == [[4, -1, 0, 0], [-2, 4, -1, 0]]
        assert read_vector(shared / "files" / name).tolist() == [-1, 2, -3, 4]
    np.testing.assert_array_equal(read("octave_empty_last_row.mat"), np.diag([1, 2, 3, 0]))
    stiffness = read("bcsstk01.rsa")
    assert np.count_nonzero(stiffness) == 400
    assert (stiffness == stiffness.T).all()
    for name, message in (("octave_two_sparse.mat", "more than one"), ("octave_binary.mat", "Octave's binary format")):
        with pytest.raises(InputError, match=message):
            read(name)


@pytest.mark.parametrize(
    "body",
    [
        "coordinate real general\n3\n1 1.5\n3 -2",
        "coordinate real\n3 2\n3 -2\n1 1.5",
        "array real general\n3\n1.5\n0\n-2",
    ],
)
def test_matrix_market_vectors(saved, body):
    assert read_vector(saved(f"%%MatrixMarket vector {body}\n")).tolist() == [1.5, 0, -2]
    with pytest.raises(InputError, match="line 3"):
        read_vector(saved("%%MatrixMarket vector coordinate real general\n3\n4 1.5\n"))


def test_harwell_boeing_formats_with_skips(saved):
    skipping = TOUCHING.replace(
        "(3I1)           (3I1)           (1P,3D9.2)", "(1X,3I1)        (2X3I1)         (1P,3(1X,D9.2))"
    )
    skipping = skipping.replace("134\n122\n 4.50D+00-1.00D+00 2.50D+02", " 134\n  122\n  4.50D+00 -1.00D+00  2.50D+02")
    assert read_matrix(saved(skipping)).toarray().tolist() == [[4.5, -1], [-1, 250]]


def test_petsc_files_are_named(saved):
    with pytest.raises(InputError, match=r"PETSc's binary format.*mmwrite"):
        read_matrix(saved(np.array([1211216, 2, 2, 2], ">i4").tobytes()))


@pytest.mark.parametrize("is_stale", [True, False])
def test_a_formula_that_was_never_worked_out_is_refused(saved, is_stale):
    source = zipfile.ZipFile(io.BytesIO(workbook(M=[[4, "=1-1"], [1, 4]])))
    files = {name: re.sub(rb"</f><v ?/>|</f><v></v>", b"</f><v>0</v>", source.read(name)) for name in source.namelist()}
    assert b'fullCalcOnLoad="1"' in files["xl/workbook.xml"]
    if is_stale:
        with pytest.raises(InputError, match="B1 has a formula that was never worked out"):
            read_matrix(saved(zipped(files)))
    else:
        files["xl/workbook.xml"] = files["xl/workbook.xml"].replace(b'fullCalcOnLoad="1"', b"")
        assert read_matrix(saved(zipped(files))).toarray().tolist() == [[4, 0], [1, 4]]
