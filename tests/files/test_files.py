import gzip
import pickle
import sys

import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from gavebench import InputError, read_matrix, read_vector
from helpers import with_h5py

MATRIX, CLEAN = [[4.5, -1], [0, 250]], "4.5,-1\n0,250\n"
VECTOR = [1.5, -2, 0.25]
BANNER = "%%MatrixMarket matrix "


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        *(CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\n\n", ",\n", "\n,\n")),
        *(CLEAN.replace(",", separator) for separator in (";", "\t", " ", "   ", ", ", " \t ", "|")),
        gzip.compress(CLEAN.encode(), mtime=0),
        "Steifigkeit für M\n".encode("cp1252") + CLEAN.encode(),
        "4,5;-1\n0;250",
        "4,5\t-1\n0\t250",
        "4,5 -1\n0 250",
        "sep=;\n4,5;-1\n0;250",
        '"4.5","-1"\n"0","250"',
        "4.5D+00 −1.0d0\n0.0-100 2.5E2",
        "a,b\n" + CLEAN,
        "Matrix 1, from run 7\n\n# note\n" + CLEAN,
        ",0,1\n0,4.5,-1\n1,0,250\n",
        "\t0\t1\n0\t4.5\t-1\n1\t0\t250\n",
        "0,1\n" + CLEAN,
        "0,4.5,-1\n1,0,250\n",
        '"","V1","V2"\n"1",4.5,-1\n"2",0,250\n',
        ",a,b\na,4.5,-1\nb,0,250\n",
        "value,col,row\n4.5,1,1\n-1,2,1\n250,2,2\n",
        "index,0,1\n0,4.5,-1\n1,0,250\n",
        "i,j,value\n1,1,4.5\n1,2,-1\n2,2,250\n",
        ",i,j,value\n0,1,1,4.5\n1,1,2,-1\n2,2,2,250\n",
        "1.0 1.0 4\n1.0 2.0 -1\n2.0 2.0 250\n1 1 0.5\n",
        BANNER + "coordinate real general\n% note\n2 2 3\n1 1 4.5D0\n1 2 -1\n\n2 2 250\n",
        BANNER + "coordinate real general\n2 2 3\n1 1 4,5\n1 2 -1\n2 2 250\n",
        (BANNER + "array real general\r\n2 2\r\n4.5\r\n0\r\n-1\r\n250").encode("utf-16"),
    ],
)
def test_forms_of_a_matrix(saved, content):
    np.testing.assert_array_equal(read_matrix(saved(content)).toarray(), MATRIX)


@pytest.mark.parametrize(
    "content",
    [
        "1.5\n-2\n0.25",
        "1.5,-2,.25",
        "1.5 -2 2.5D-01",
        "1,5;-2;0,25",
        "1,5\n-2\n0,25\n",
        '"1,5"\n-2\n"0,25"\n',
        "q\n1.5\n-2\n0.25",
        "0\n1.5\n-2.0\n0.25",
        ",0\n0,1.5\n1,-2\n2,0.25",
        ";q\n0;1,5\n1;-2\n2;0,25",
        "0,1.5\n1,-2\n2,0.25",
        "0,1,2\n1.5,-2,0.25",
        BANNER + "coordinate real general\n3 1 3\n1 1 1.5\n2 1 -2\n3 1 0.25\n",
    ],
)
def test_forms_of_a_vector(saved, content):
    np.testing.assert_array_equal(read_vector(saved(content), 3), VECTOR)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no numbers"),
        ("1,2\n\n3\n", "line 3 has 1 cells"),
        ("1,2\n3,\n", "line 2, column 2 is empty"),
        (",2\n3,4\n", "line 1, column 1 is empty"),
        ("1\t\t3\n4\t5\t6\n7\t8\t9", "line 1, column 2 is empty"),
        ("1,x\n3,4\n", "line 1, column 2: 'x'"),
        ("l,1,4\n1,2,1\n2,1,1\n2,2,4\n3,3,1", "line 1, column 1: 'l'"),
        ("i,j,v\n1,1,4\n1.5,2,1\n2,2,4", "line 3: i and j"),
        ("nan,2\n3,4\n", "line 1, column 1: 'nan'"),
        ("1,2\n#N/A,4\n", "line 2, column 1"),
        ("1,2\n3,1e999\n", "line 2, column 2"),
        ("1,2\n3,4+2i\n", "not a finite real"),
        ("1.234,5;1\n2;3", "mixes decimal commas"),
        ("1,234\t1\n2\t3", "group thousands"),
        ("4,1,1\n1,4,1\n1,1,4", "3×3 matrix or three"),
        ("2 2 3\n1 1 4\n1 2 1\n2 2 4", "without its banner"),
        ("0 0 4\n0 1 1\n1 0 1\n1 1 4", "triplets0"),
        (BANNER + "coordinate complex general\n1 1 1\n1 1 1 1", "complex"),
        (BANNER + "coordinate real general\n2 2 3\n1 1 1", "promises 3 entries"),
        (BANNER + "coordinate real general\n2 2 1\n3 1 1", "line 3: i and j"),
        (BANNER + "coordinate real symmetric\n2 2 2\n1 2 1\n2 1 1", "both are"),
        (BANNER + "diagonal real general\n2 2 0", "banner"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-9], "damaged"),
        (b"MATLAB 5.0 MAT-file, cut short", "damaged"),
        (pickle.dumps(MATRIX), "pickle"),
        (bytes(range(256)), "not a text file"),
    ],
)
def test_refusals_name_the_file_and_the_cause(saved, content, message):
    with pytest.raises(InputError, match=rf"data\.txt: .*{message}"):
        read_matrix(saved(content))


def test_a_gap_in_a_short_vector_is_named(saved):
    with pytest.raises(InputError, match="line 2 is empty"):
        read_vector(saved('1.5\n""\n2.5'), 3)


def test_choices_settle_what_is_ambiguous(saved):
    three = saved("2,2,2\n1,1,5\n1,2,7")
    assert read_matrix(three + ":dense").toarray().tolist() == [[2, 2, 2], [1, 1, 5], [1, 2, 7]]
    assert read_matrix(three + ":triplets").toarray().tolist() == [[5, 7], [0, 2]]
    assert read_matrix(three + ":triplets0").toarray().tolist() == [[0, 0, 0], [0, 5, 7], [0, 0, 2]]
    assert read_matrix(saved("2 2 2\n1 1 5\n1 2 7") + ":mtx").toarray().tolist() == [[5, 7], [0, 0]]
    with pytest.raises(InputError, match="two columns or one number"):
        read_vector(saved("0,5\n1,7\n2,5"))
    assert read_vector(saved("0,5\n1,7\n2,5") + ":decimal-comma").tolist() == [0.5, 1.7, 2.5]


@pytest.mark.parametrize("symmetry", ["general", "symmetric", "skew-symmetric"])
@pytest.mark.parametrize(
    ("form", "field"), [(np.array, "real"), (np.array, "integer"), (sp.coo_array, "real"), (sp.coo_array, "integer")]
)
def test_matrix_market_as_scipy_writes_it(tmp_path, symmetry, form, field):
    G = np.arange(16).reshape(4, 4) ** 2
    matrix = {"general": G, "symmetric": G + G.T, "skew-symmetric": G - G.T}[symmetry]
    scipy.io.mmwrite(tmp_path / "m.mtx", form(matrix), field=field, symmetry=symmetry)
    np.testing.assert_array_equal(read_matrix(tmp_path / "m.mtx").toarray(), matrix)


def test_matrix_market_pattern(saved):
    assert read_matrix(saved(BANNER + "coordinate pattern symmetric\n2 2 2\n1 1\n2 1")).toarray().tolist() == [
        [1, 1],
        [1, 0],
    ]


@given(arrays(float, (4, 4), elements=st.floats(-1e300, 1e300)), st.sampled_from([",", ";", "\t", " "]), st.booleans())
def test_text_keeps_every_bit(tmp_path_factory, matrix, separator, decimal_comma):
    path = tmp_path_factory.mktemp("text") / "m.csv"
    text = "\n".join(separator.join(f"{value:.17e}" for value in row) for row in matrix)
    path.write_text(text.replace(".", ",") if decimal_comma and separator != "," else text)
    np.testing.assert_array_equal(read_matrix(path).toarray(), matrix)


@given(st.text('0123456789,;. \t\n-e"a%#', max_size=30))
def test_any_text_is_read_or_refused(tmp_path_factory, text):
    path = tmp_path_factory.mktemp("text") / "m.csv"
    for prefix in ("", BANNER + "coordinate real general\n", BANNER + "array real symmetric\n"):
        path.write_text(prefix + text)
        for read in (read_matrix, read_vector):
            try:
                assert read(path).ndim == (2 if read is read_matrix else 1)
            except InputError as error:
                assert "m.csv" in str(error)


def test_numpy_files(tmp_path):
    np.save(tmp_path / "m.npy", np.asfortranarray(MATRIX))
    np.savez(tmp_path / "both.npz", M=MATRIX, q=VECTOR, other=VECTOR[::-1])
    sp.save_npz(tmp_path / "sparse.npz", sp.csc_array(MATRIX))
    for name in ("m.npy", "both.npz", "both.npz:M", "sparse.npz"):
        np.testing.assert_array_equal(read_matrix(tmp_path / name).toarray(), MATRIX)
    np.testing.assert_array_equal(read_vector(tmp_path / "both.npz:q"), VECTOR)
    with pytest.raises(InputError, match=r"q \(3\), other \(3\). Choose with FILE:NAME"):
        read_vector(tmp_path / "both.npz")


def test_pickles_are_never_loaded(tmp_path):
    np.save(tmp_path / "m.npy", np.array({}))
    np.savez(tmp_path / "m.npz", M=np.array({}))
    for name in ("m.npy", "m.npz", "m.npz:M"):
        with pytest.raises(InputError, match="never loaded"):
            read_matrix(tmp_path / name)


def test_indices_outside_the_matrix_are_refused(tmp_path):
    np.savez(tmp_path / "m.npz", format="csr", shape=[2, 2], data=[1.0], indices=[10**6], indptr=[0, 1, 1])
    with pytest.raises(InputError, match="damaged"):
        read_matrix(tmp_path / "m.npz")


def test_matlab_structs(tmp_path):
    scipy.io.savemat(tmp_path / "v5.mat", {"Problem": {"A": sp.csc_array(MATRIX), "b": VECTOR, "name": "x"}, "n": 2})
    with pytest.importorskip("h5py").File(tmp_path / "v73.mat", "w", userblock_size=512) as file:
        for name, value in (("A", MATRIX), ("b", [VECTOR])):
            file.create_dataset(f"Problem/{name}", data=np.transpose(value)).attrs["MATLAB_class"] = np.bytes_("double")
    with (tmp_path / "v73.mat").open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")
    for name in ("v5.mat", "v73.mat"):
        np.testing.assert_array_equal(read_matrix(tmp_path / f"{name}:Problem.A").toarray(), MATRIX)
        np.testing.assert_array_equal(read_vector(tmp_path / name), VECTOR)


@pytest.mark.parametrize(
    ("file", "lcp"), [("lcp_workspace_v5.mat", "dcabl_random_psd"), ("lcp_workspace_v73.mat", "dcabl_lcp7")]
)
@with_h5py
def test_saved_workspaces(shared, file, lcp):
    M, q = (scipy.io.mmread(shared / "lcp" / lcp / f"{name}.mtx") for name in "Mq")
    np.testing.assert_allclose(read_matrix(shared / "files" / f"{file}:M").toarray(), M.toarray())
    np.testing.assert_allclose(read_vector(shared / "files" / f"{file}:q"), sp.coo_array(q).toarray().ravel())


@with_h5py
def test_other_peoples_files(shared):
    def read(name):
        return read_matrix(shared / "files" / name).toarray()

    assert read("diffusion_dense.csv")[1, 0] == 0.0054122028
    assert read("diffusion_triplets.csv")[1, 0] == 1010.7171722273
    assert read("recirc_flow.mat").shape == (225, 225)
    np.testing.assert_array_equal(read("sparse_v73.mat:sparse_eye"), np.eye(20))
    np.testing.assert_array_equal(read("sparse_v73.mat:sparse_logical"), np.eye(5))
    np.testing.assert_array_equal(read("sparse_v73.mat:sparse_zeros"), np.zeros((20, 20)))
    for name, message in (
        ("sparse_v73.mat", "more than one"),
        ("sparse_v73.mat:sparse_complex", "complex"),
        ("sparse_v73.mat:sparse_empty", "square"),
        ("recirc_flow.mat:B", "square"),
        ("square_mesh.npz", "vertices.*elements"),
    ):
        with pytest.raises(InputError, match=message):
            read(name)


def test_a_missing_reader_is_named(saved, monkeypatch):
    monkeypatch.setitem(sys.modules, "h5py", None)
    with pytest.raises(InputError, match=r"m\.mat: .*pip install h5py"):
        read_matrix(saved(b"\x89HDF\r\n\x1a\n" + bytes(600), "m.mat"))
