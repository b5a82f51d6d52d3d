"""Agrees: the entries of a file, against those that the records give."""

import pytest

from gavebench.results.mismatches import Mismatch, is_same_entry, mismatches


@pytest.mark.parametrize(
    ("shown", "expected", "is_same"),
    [
        ("11", "11", True),
        ("7", "11", False),
        ("11.0", "11", True),
        ("1 1", "11", False),
        ("-11", "11", False),
        ("1.23e3", "1234", False),
        ("1000000000000001", "1000000000000000", False),
        ("5", "5.0", True),
        ("4", "4.2", False),
        ("4.24", "4.2", False),
        ("0.044", "0.0440", True),
        ("0.0579", "0.0578", False),
        ("0.05781", "0.0578", False),
        ("0.0578", "0.05782543999976042", True),
        ("0.058", "0.05782543999976042", False),
        ("0.0577", "0.05782543999976042", False),
        ("0.05782543999976047", "0.05782543999976042", True),
        ("0.05782543999986042", "0.05782543999976042", False),
        ("9.74E-08", "9.744384e-08", True),
        ("1.6e-16", "1.5979e-16", True),
        ("1.6e-16", "1.5939e-16", False),
        ("0", "1.5979e-16", False),
        ("1e999", "1.5", False),
        ("1.5", "1e999", False),
        ("9.74e-09", "9.74e-08", False),
        ("0.0000", "9.74e-08", False),
        ("1e999999999", "1.0", False),
        ("11(20.5)", "11 (20.50)", True),
        ("11 (21)", "11 (20)", False),
        ("12 (20)", "11 (20)", False),
        ("1.00e-03", "1.00e-03 †", False),
        ("– (diverged)", "– (step limit)", False),
        ("", "0", False),
        ("mn", "MN", False),
    ],
)
@pytest.mark.parametrize("is_older", [False, True])
def test_one_entry(shown, expected, is_same, is_older):
    assert is_same_entry(shown, expected, is_older) is is_same


@pytest.mark.parametrize(
    ("shown", "expected", "is_same"),
    [
        ("0.0004", "0.00042", True),
        ("0.0005", "0.00042", False),
        ("0.004", "0.0042", False),
        ("0.00004", "0.000042", False),
        ("1.23456789012", "1.2346", True),
        ("1.23446789012", "1.2346", False),
        ("1.23456", "1.235", False),
    ],
)
def test_the_digits_of_an_early_release(shown, expected, is_same):
    assert is_same_entry(shown, expected, is_older=True) is is_same
    assert not is_same_entry(shown, expected, is_older=False)


A, B = {"method": "A 1", "it": "5", "res": "0.5"}, {"method": "B", "it": "6", "res": "0.5"}


def found(shown, expected=(A, B), is_older=False):
    return list(mismatches(list(shown), list(expected), ["method"], is_older))


def test_the_order_and_the_spacing_do_not_count():
    assert found([B, A]) == found([B, A | {"method": "A1.0", "": ""}]) == []
    assert found([A], [A | {"note": ""}]) == found([{"it": "5"}], [{"method": "", "it": "5"}]) == []
    assert found([A | {"it": "7"}, A], [A, A | {"it": "7"}]) == []
    assert found([A | {"res": "0.0004"}], [A | {"res": "0.00042"}], is_older=True) == []
    assert found([A | {"method": "0.123"}], [A | {"method": "0.1234"}]) == []


@pytest.mark.parametrize(
    ("change", "headings"), [({"it": "7"}, ["it"]), ({"it": "", "res": "1"}, ["it", "res"]), ({"new": "1"}, ["new"])]
)
def test_an_entry_that_differs(change, headings):
    assert found([B, A | change]) == [Mismatch(A | change, A, ["method"], headings)]


def test_an_entry_or_a_row_that_is_missing_or_added():
    def pairs(shown):
        return [(each.shown, each.expected) for each in found(shown)]

    assert found([{"method": "A 1", "it": "5"}, B])[0].headings == ["res"]
    assert pairs([A]) == [({}, B)]
    assert pairs([A, B, B]) == [(B, {})]
    assert pairs([A, A]) == [(A, {}), ({}, B)]
    assert pairs([A | {"method": "A 2"}, B]) == [({}, A), (A | {"method": "A 2"}, {})]
    assert pairs([{"it": "5"}, A, B]) == [({"it": "5"}, {})]
