import numpy as np
import pytest

from gavebench import Gave
from gavebench.problems.row_errors import RowErrors


def errors(A, b, x):
    return Gave(A, np.zeros((len(b), len(b))), b).row_errors(np.array(x, float))


def test_a_rows_error_is_its_residual_over_its_terms():
    assert errors([[1e9, 0], [-1, 4]], [1e9, 5], [1, 1]).errors.tolist() == [0, pytest.approx(2 / 10)]
    assert errors([[1e9]], [1e9], [1 + 2**-45]).errors.tolist() == [pytest.approx(2**-46, rel=0.01, abs=0)]


def test_only_a_row_without_data_is_measured_by_other_unknowns():
    assert errors([[1, 0], [0, 1]], [1, 0], [1, 1e-15]).errors[1] == pytest.approx(1e-10, rel=1e-6, abs=0)
    assert errors([[1, 0], [0, 1]], [1, 1e-15], [1, 3e-15]).errors[1] == pytest.approx(0.5)


def test_the_tail_of_a_decay_is_let_off():
    A, b = np.diag([4, 4, 4]), [4, 0, 4e-60]
    assert errors(A, b, [1, 1e-15, 0]).errors[2] == pytest.approx(1e-20, rel=1e-6, abs=0)


@pytest.mark.parametrize(
    ("error", "data", "meets"), [(1e-8, 1, True), (2e-7, 1, False), (1e-8, 1e-4, False), (0, 1e-14, False)]
)
def test_rows_that_are_met_only_because_their_terms_are_huge_do_not_count(error, data, meets):
    assert RowErrors(np.array([error]), np.array([data])).meet(1e-7) is meets
