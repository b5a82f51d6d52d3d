import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gavebench.parameters.formulas import evaluate
from gavebench.parameters.grids import grid_values
from gavebench.parameters.notation import digits_to_tell_apart, number_text


@given(st.floats(-1e6, 1e6), st.lists(st.floats(-17, 0), max_size=4))
def test_numbers_that_differ_are_printed_differently(first, exponents):
    numbers = {first, *(first * (1 + 10**each) for each in exponents)}
    digits = digits_to_tell_apart([*numbers, "word"])
    assert len({float(number_text(each, digits)) for each in numbers}) == len(numbers)


def test_the_values_of_a_grid_do_not_merge():
    assert len(grid_values(4, 4 + 3.5e-13, 1e-13)) == 4


@given(st.floats(0.1, 9), st.floats(0.1, 9))
def test_formulas_follow_the_usual_rules(a, b):
    found = evaluate({"x": "-a^2 + y / 2 * max(a, b, pi)", "y": "sqrt(abs(a − b))"}, {"a": a, "b": b})
    assert found["x"] == pytest.approx(-(a**2) + abs(a - b) ** 0.5 / 2 * max(a, b, np.pi))
