"""Text in which data could be taken for something else."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gavebench import InputError, read_matrix, read_vector
from helpers import GAVEBENCH

DAMAGED = [
    "l.5",
    "O.5",
    "l0",
    "x1.5",
    "#NV",
    "#N/A",
    "#WERT!",
    "#¡VALOR!",
    "#ЗНАЧ!",
    "#NOM ?",
    "#値!",
    "#####",
    "Err:502",
]


@pytest.mark.parametrize("cell", DAMAGED)
@pytest.mark.parametrize(
    ("rest", "read"),
    [
        ("\n2\n3", read_vector),
        (",2,3", read_vector),
        (",1,4\n1,2,1\n2,1,1\n2,2,4\n3,3,1", read_matrix),
        (";1\n1;4", read_matrix),
    ],
)
def test_a_damaged_first_entry_is_an_error_with_its_line(saved, cell, rest, read):
    with pytest.raises(InputError, match=r"line 1\b"):
        read(saved(cell + rest))


@pytest.mark.parametrize("content", [",1\n1,4", ",1,2\n1,4,1\n2,1,4", "a,b,4\n1,2,1\n2,1,1\n2,2,4".replace("b", "1")])
def test_a_first_line_that_could_be_data_is_kept(saved, content):
    with pytest.raises(InputError, match="line 1, column 1"):
        read_matrix(saved(content))


@given(st.integers(0, 11), st.sampled_from([*DAMAGED, "", "x", "NaN"]), st.sampled_from(",;\t"))
def test_no_damaged_cell_goes_unnoticed(tmp_path_factory, position, damage, separator):
    cells = ["1", "1", "4.5", "1", "2", "-1", "2", "1", "3", "2", "2", "7"]
    cells[position] = damage
    path = tmp_path_factory.mktemp("text") / "m.csv"
    path.write_text("\n".join(separator.join(cells[row : row + 3]) for row in range(0, 12, 3)), "utf-8")
    with pytest.raises(InputError, match=f"line {position // 3 + 1}"):
        read_matrix(path)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ('"X1" "X2"\n"1" 4 1\n"2" 2 4', [[4, 1], [2, 4]]),
        ('"a" "b"\n"3" 4 1\n"7" 2 4', [[4, 1], [2, 4]]),
        ('"V1","V2","V3"\n4,1,1\n1,4,2\n1,1,4', [[4, 1, 1], [1, 4, 2], [1, 1, 4]]),
        (",0,1,2\n0,4,1,1\n1,1,4,2\n2,1,1,4", [[4, 1, 1], [1, 4, 2], [1, 1, 4]]),
        ("4,1,0\n1,4,1\n0,1,4", [[4, 1, 0], [1, 4, 1], [0, 1, 4]]),
        ("I,J,V\n1,1,4\n2,2,5", [[4, 0], [0, 5]]),
        ("####\n# NOTE: M\n####\n4,1\n2,4", [[4, 1], [2, 4]]),
        ("M = [1 2; 3 -4];", [[1, 2], [3, -4]]),
        ("% mine\nM = [\n  1, 3  % first\n  2 ...\n -4\n]';\nq = [1; 2];\nn = 2;", [[1, 2], [3, -4]]),
        ("[[1, 2], [3, -4]]", [[1, 2], [3, -4]]),
        ("[\n [\n 1,\n 2\n ],\n [\n 3,\n -4\n ]\n]\n", [[1, 2], [3, -4]]),
        ("[[ 1.  2.]\n [ 3. -4.]]", [[1, 2], [3, -4]]),
        ("array([[ 1.,  2.],\n       [ 3., -4.]], dtype=float32)", [[1, 2], [3, -4]]),
    ],
)
def test_layouts_and_pasted_forms(saved, content, expected):
    assert read_matrix(saved(content)).toarray().tolist() == expected


@pytest.mark.parametrize("form", [str, repr, lambda array: str(array.tolist())])
def test_arrays_that_numpy_wrapped(saved, form):
    matrix = np.arange(900).reshape(30, 30) / 8
    np.testing.assert_array_equal(read_matrix(saved(form(matrix))).toarray(), matrix)
    np.testing.assert_array_equal(read_vector(saved(form(matrix.ravel()))), matrix.ravel())


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("0,0,4\n1,1,4\n2,2,4", ":dense or :triplets0"),
        ("0,0,4\n1,1,4", ":dense or :triplets0"),
        ("My matrix\n1 1 4\n2 2 4", ":dense or :triplets"),
        (str(np.eye(50)), "NumPy shortened"),
        (repr(np.ones(5000)), "NumPy shortened"),
        ("[1.5 2.5 3.5 ...\n 7.5 8.5 9.5]", "NumPy shortened"),
        ("M = [1 2; 3 4] * 2;", "nothing is evaluated"),
        ("M = [1 2; 3 4];\nM(1, 1) = 5;", "line 2"),
        ("M = [1 - 2; 3 4 5];", "line 1"),
        ("[[1, 2], [3, __import__('os')]]", "not a finite real"),
    ],
)
def test_what_could_be_misread_is_refused(saved, content, message):
    with pytest.raises(InputError, match=message):
        read_matrix(saved(content))


@pytest.mark.parametrize("first", ["about 1.5", '""'])
def test_a_column_never_loses_its_first_entry(saved, first):
    with pytest.raises(InputError, match="line 1"):
        read_vector(saved(first + "\n2\n3"))


def test_solve_says_what_it_skipped_and_takes_a_one_letter_name(cli):
    Path("a").write_text("Stiffness\n0,0,4\n1,1,4\n2,2,4")
    Path("q").write_text("# load\n-4\n-8\n1")
    status, output = cli("solve", "--M", "a:triplets0", "--q", "q")
    assert status == 0
    assert "z = [1. 2. 0.]" in output
    assert "line 1 ('Stiffness') is taken for a title or header" in output
    assert "line 1 ('# load') is taken for a comment" in output


@pytest.mark.skipif(sys.platform == "win32", reason="needs /dev/fd")
def test_a_pipe_is_read_whole():
    reader, writer = os.pipe()
    os.write(writer, "\n".join(map(str, range(1, 2001))).encode())
    os.close(writer)
    assert read_vector(f"/dev/fd/{reader}").tolist() == list(range(1, 2001))
    os.close(reader)


def test_a_whole_problem_through_standard_input_and_output(tmp_path):
    np.savez(tmp_path / "p.npz", M=2 * np.eye(300), q=-np.arange(300.0))
    command = [*GAVEBENCH, "solve", "--M", "-:M", "--q", "-", "--out", "-"]
    done = subprocess.run(command, input=(tmp_path / "p.npz").read_bytes(), capture_output=True, cwd=tmp_path)
    np.testing.assert_allclose(np.array(done.stdout.split(), float), np.arange(300) / 2)
    assert b"Converged" in done.stderr


def test_the_file_behind_standard_input_is_not_replaced(tmp_path):
    path = tmp_path / "p.npz"
    np.savez(path, M=2 * np.eye(3), q=-np.ones(3))
    before = path.read_bytes()
    with path.open("rb") as source:
        done = subprocess.run([*GAVEBENCH, "solve", "--M", "-:M", "--q", "-", "--out", path], stdin=source)
    assert (done.returncode, path.read_bytes()) == (2, before)


@pytest.mark.parametrize("mark", [" ", "\xa0", "\u202f", "\u2009", ",", "'", "_"])
@pytest.mark.parametrize("title", ["", "load\n", "Load vector\n", "Load, kN\n"])
@pytest.mark.parametrize("cell", ["{}", "{}.5", '"{}"'])
def test_grouped_thousands_are_never_taken_for_row_numbers(saved, mark, title, cell):
    lines = [cell.format(number.replace(" ", mark)) for number in ("1 234", "2 345", "3 000")]
    with pytest.raises(InputError, match=r"group|one number"):
        read_vector(saved(title + "\n".join(lines)))


@pytest.mark.parametrize(
    ("content", "read"),
    [
        ("1 234,5\n2 345,5\n3 456,5", read_vector),
        ("1 234\n56\n-7 890", read_vector),
        ("1 000 2 000", read_vector),
        ("1,000", read_vector),
        ("[1\xa0234, 5]", read_vector),
        ("1 234\t5\n7\t2 345", read_matrix),
        ("1 234   5\n7   2 345", read_matrix),
        ("1 234;5\n7;2 345", read_matrix),
        ("1 234 5 6\n2 345 1 2\n3 456 1 1", read_matrix),
        ("1,234.5,5,6\n2,345.5,1,2\n3,456.5,1,1", read_matrix),
        ("1 234,5 678\n2 345,6 789", read_matrix),
        ("1 1 4 000\n1 2 1 500\n2 1 1 500\n2 2 4 000", read_matrix),
    ],
)
def test_nor_for_other_cells(saved, content, read):
    with pytest.raises(InputError, match=r"line \d.*thousands"):
        read(saved(content))


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("1\t234\n2\t345\n3\t456", [234, 345, 456]),
        ("1;234\n2;345\n3;456", [234, 345, 456]),
        ("i value\n1 234\n2 345\n3 456", [234, 345, 456]),
        ("point,load\n1,234\n2,345\n3,456", [234, 345, 456]),
        ('"x"\n"1" 234\n"2" 345\n"3" 456', [234, 345, 456]),
        ("0 234\n1 345\n2 456", [234, 345, 456]),
        ("1 234\n2 34\n3 456", [234, 34, 456]),
        ("4 100 200", [4, 100, 200]),
        ("1 100\n2 300", [[1, 100], [2, 300]]),
        ("1 1 400\n1 2 100\n2 1 100\n2 2 400", [[400, 100], [100, 400]]),
    ],
)
def test_what_cannot_be_grouped_thousands_is_read(saved, content, expected):
    found = read_vector(saved(content)) if np.ndim(expected) == 1 else read_matrix(saved(content)).toarray()
    assert found.tolist() == expected
