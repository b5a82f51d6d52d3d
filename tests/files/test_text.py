"""Short texts with symbols are read exactly, in each encoding that the manual promises."""

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from gavebench import InputError
from gavebench.files.text import decode

WESTERN = ["n", "IT", "CPU (µs)", "Größe", "10²", "11†", "–", "6.5", "3×10"]
OTHERS = ["ω", "μ", "−4", "8×10⁻⁸", "迭代次数", "Итерации"]


def tables(cells):
    row = st.lists(st.sampled_from(cells), min_size=2, max_size=4).map(";".join)
    return st.lists(row, min_size=1, max_size=4).map(lambda rows: "\n".join(rows) + "\n")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
@given(text=tables(WESTERN + OTHERS))
@example(text="μ\tω_exp\n−4\t−4\n")
def test_unicode(text, encoding):
    assert decode(text.encode(encoding), fallback="cp1252") == text


@given(text=tables(WESTERN))
@example(text="µ,IT\n100²,6.5\n")
def test_windows_1252(text):
    assert decode(text.encode("cp1252"), fallback="cp1252") == text


@pytest.mark.parametrize("padding", [1, 2, 124, 5000])
def test_zeros_at_the_end_are_padding(padding):
    assert decode(b"1 2\n" + bytes(padding)) == "1 2\n"


def test_zeros_within_are_no_text():
    with pytest.raises(InputError, match="not a text file"):
        decode(b"\x01\0\0\0\x02\0\0\0\x03\0\0\0")
