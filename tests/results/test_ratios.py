import math

import numpy as np
import pytest
from scipy.stats import ttest_1samp, ttest_ind

from gavebench.results.ratios import Ratio, geometric_mean, ratio_of, stand_out


def test_the_interval_is_yuens_on_the_logarithms():
    times, baseline = [2.0, 2.6, 2.1], [1.0, 1.1, 1.05, 0.9, 1.0, 1.3]
    interval = ttest_ind(np.log(times), np.log(baseline), equal_var=False, trim=0.25).confidence_interval()
    assert ratio_of(times, baseline).interval == pytest.approx(np.exp(interval))


def test_a_sample_counts_as_at_most_twice_the_median():
    assert ratio_of([3, 3, 99], [1, 1]) == ratio_of([3, 3, 6], [1, 1]) != ratio_of([3, 3, 5], [1, 1])


def test_single_samples_have_students_interval_between_the_cells():
    interval = geometric_mean([Ratio(0.5, None), Ratio(0.6, None)]).interval
    assert interval == pytest.approx(np.exp(ttest_1samp(np.log([0.5, 0.6]), 0).confidence_interval()))


@pytest.mark.parametrize(
    ("value", "factor", "text"),
    [
        (1.26, 1.1, "1.3"),
        (0.774, 1.1, "0.77"),
        (17.99, 1.1, "18"),
        (17.99, 1.85, "20"),
        (1.5, 1.8, "1.5"),
        (2, 1.8, "2"),
    ],
)
def test_only_known_digits_are_given(value, factor, text):
    assert Ratio(7, (), math.log(factor)).known_digits(value) == text
    assert Ratio(7, None).known_digits(17.99) == "20"


def test_the_deviation_and_the_inverse():
    assert Ratio(2, ((0.04, 1), (0.05, 1)), 0.784).deviation == pytest.approx(0.5, rel=1e-4)
    assert Ratio(2, None).deviation is None
    assert Ratio(2, (), 0.1).inverse == Ratio(0.5, (), 0.1)


def test_one_sample_gives_no_interval_unless_there_are_several_cells():
    lone = [ratio_of([2], [1, 1]), ratio_of([8, 8], [1])]
    assert [(each.interval, each.verdict) for each in lone] == [(None, "noise unknown")] * 2
    assert ratio_of([2, 2], [1, 1]).verdict == "slower"
    assert geometric_mean(lone[:1]).interval is None
    assert geometric_mean([lone[0], ratio_of([8, 8], [1, 1])]) == geometric_mean(lone)


def test_the_noise_of_a_mean():
    assert geometric_mean([Ratio(2, ((0.9, 2),))] * 3) == Ratio(pytest.approx(2), ((0.1, 2),) * 3)


@pytest.mark.parametrize(
    ("value", "verdict"), [(1.66, "slower"), (1.64, "within noise"), (1 / 1.64, "within noise"), (1 / 1.66, "faster")]
)
def test_allowances_add_in_squares(value, verdict):
    assert Ratio(value, ()).allowing(0.3).allowing(0.4).verdict == verdict


def test_the_text():
    assert [str(Ratio(2, None)), str(Ratio(2, (), math.log(2)))] == ["2.00", "2.00 (1.00–4.00)"]
    assert Ratio(2, ((1e9, 1),)).interval[1] < math.inf


def test_among_more_ratios_one_must_be_larger():
    def is_named(value, others, noise=((0, 9),)):
        return stand_out([Ratio(value, noise, 0.196), *[Ratio(1, noise, 0.196)] * others])[0]

    # The deviation is 0.1. A chance of 0.5% lies 2.58 of those away, and one of 0.005% lies 3.89 away.
    assert (is_named(math.exp(0.25), 0), is_named(math.exp(0.26), 0)) == (False, True)
    assert (is_named(math.exp(0.38), 99), is_named(math.exp(0.39), 99)) == (False, True)
    noise = ((0.015, 99), (0.015, 99))  # with which the deviation is 0.2
    assert (is_named(math.exp(0.77), 99, noise), is_named(math.exp(0.79), 99, noise)) == (False, True)
    assert (is_named(math.exp(1.16), 99, ()), is_named(math.exp(1.18), 99, ())) == (False, True)  # single samples


def test_samples_that_agree_by_chance_do_not_make_a_ratio_stand_out():
    quiet, noisy = Ratio(1.5, ((0, 4),), 0.1), Ratio(1, ((0.1, 4),), 0.1)
    assert stand_out([quiet, noisy]) == [False, False]
    assert stand_out([Ratio(4, ((0.02, 1),))]) == [False]  # its own interval holds 1
    assert stand_out([Ratio(2, ((0.05, 99),)), *[Ratio(1, ())] * 99])[0] is False


@pytest.mark.parametrize("cells", [1, 2, 17])
def test_noise_is_seldom_called_a_difference_and_a_doubling_is(cells):
    runs = np.random.default_rng(0).lognormal(0, 0.05, (60, cells, 2, 3)).tolist()
    equal = [[ratio_of(a, b) for a, b in run] for run in runs]
    doubled = [[Ratio(2 * each.value, each.noise) for each in run] for run in equal]
    assert sum(geometric_mean(run).verdict != "within noise" for run in equal) < 8
    assert sum(geometric_mean(run).verdict == "slower" for run in doubled) > 50
    assert not any(any(stand_out([each.allowing(0.1) for each in run])) for run in equal)
