"""Not slower: a yes, a no, and each kind of gap."""

import itertools
import math

import pytest

from gavebench import InputError
from gavebench.results.comparisons import PARTS, Pairing, Side, compared_seconds, shared_seconds
from gavebench.store.info import Code, Launch
from gavebench.store.machine import Machine
from made_up import cell, recorded, results_of

NO = "diverged"


def pairing(base, other, **about_other):
    base, other = ([each] if not isinstance(each, list) else each for each in (base, other))
    return Pairing(Side("a", results_of(*base)), Side("b", results_of(*other, **about_other)))


def setbacks(*arguments, **more):
    """Each kind that there is, with the cells' keys."""
    found = pairing(*arguments, **more).setbacks()
    return {kind.name.lower(): [row.cell.key for row in rows] for kind, rows in found.items()}


def timed(label="A", cpu=1.0, **more):
    return cell(label, cpu=cpu, **{"yardstick": 0.01} | more)


def test_not_slower():
    assert setbacks(timed(), timed(cpu=1.1)) == setbacks(timed(), timed(cpu=0.1)) == {}
    assert setbacks([cell("A"), cell("B", NO)], [cell("A"), cell("B"), cell("C")]) == {}


def test_slower():
    assert setbacks(timed(), timed(cpu=2)) == {"slower": ["1/4/A"]}
    assert setbacks([timed(), timed("B")], [timed(cpu=2), timed("B", 0.5)]) == {"slower_method": ["1/4/A"]}


@pytest.mark.parametrize("samples", [1, 2, 3])
@pytest.mark.parametrize("yardstick", [0.01, None])
def test_one_slower_cell_of_many(samples, yardstick):
    def run(factor):
        times = [1, 1.02, 1.05][:samples]
        return [
            timed(n=n, cpu=[each * (factor if n == 7 else 1) for each in times], yardstick=yardstick)
            for n in range(1, 18)
        ]

    assert setbacks(run(1), run(4)) == {"slower_cell": ["1/7/A"]}
    assert setbacks(run(1), run(1.2)) == {}


@pytest.mark.parametrize("slowest", [4, 12, 1000])
def test_a_very_slow_sample_does_not_hide_a_slower_cell(slowest):
    base = [timed(n=n, cpu=[1, 1.02, 1.05]) for n in range(1, 18)]
    assert setbacks(base, [timed(n=1, cpu=[4, 4.1, slowest]), *base[1:]]) == {"slower_cell": ["1/1/A"]}
    assert setbacks(base, [timed(n=1, cpu=[1, 1.02, slowest]), *base[1:]]) == {}


def test_solving_less():
    for ours, theirs in ((5, NO), (5, "far"), ([5, 5], [5, NO]), ([5, NO], [NO, 5])):
        assert setbacks(cell("A", ours), cell("A", theirs)) == {"solves_less": ["1/4/A"]}
    assert setbacks(cell(sweep={1: 5}), cell(sweep={1: NO})) == {"solves_less": ["1/4/A"]}
    printed = {"sweep": {1: 5, 2: 6}, "published": {"omega": 2}}
    assert setbacks(cell(**printed), cell(**printed, replay={2: NO})) == {"solves_less": ["1/4/A"]}


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (cell("B"), cell("C")),
        (cell("B"), cell("B", None)),
        (cell("B"), cell("B", cpu=[])),
        (cell("B"), cell("B", cpu=[1], repeats=2)),
        (cell("B", cpu=[]), cell("B")),
        (cell("B", [5, NO]), cell("B", [5, 5])),
        (cell("B", sweep={1: 5}), cell("B", sweep={1: 5}, replay={1: None})),
        (cell("B"), cell("B", start=[1])),
        (cell("B"), cell("B", stopping={"test": "step"})),
        (cell("B"), cell("B", problem={"family": "g"})),
        (cell("B", parameters={"omega": 1}), cell("B", parameters={"omega": 2})),
        (cell("B", parameters={"omega": {"formula": "n"}}), cell("B", parameters={"omega": {"formula": "2*n"}})),
    ],
)
def test_a_cell_that_was_not_compared_does_not_pass(ours, theirs):
    assert setbacks([cell(n=9), ours], [cell(n=9), theirs]) == {"not_compared": ["1/4/B"]}


def test_nothing_passes_where_nothing_was_compared():
    assert setbacks(cell("A", NO), cell("A", NO)) == {"nothing_solved": ["1/4/A"]}
    assert setbacks(cell("A", "far"), cell("A", "far")) == {"nothing_solved": ["1/4/A"]}
    assert setbacks(cell("A", NO), cell("A")) == {"nothing_solved": ["1/4/A"]}
    with pytest.raises(InputError, match=r"^a and b have no timed cell in common: none with the same problem, method"):
        pairing(cell("A"), cell("B"))


@pytest.mark.parametrize(
    ("other", "difference"),
    [
        ({"tol": 1e-1}, "tolerance"),
        ({"method": {"language": "octave"}}, "language"),
        ({"problem": {"digest": "other"}}, "data of the problem"),
        ({"problem": {"digest": "old", "has_old_digest": True}, "fate": 6}, "data or code"),
        ({"matrix_digests": {"shift": "other"}}, "matrix as a parameter"),
        ({"test_digest": "other", "fate": {"history": [2.0]}}, "stopping test or data"),
        ({"test_digest": "other", "fate": {"history": [2.0]}, "problem": {"digest": "other"}}, "data of the problem"),
        ({"tol": 1e-9, "fate": NO}, "tolerance"),
    ],
)
def test_different_jobs_get_no_verdict(other, difference):
    sides = timed(fate={"history": [1.0]}), timed(cpu=0.01, **other)
    found = pairing(*sides)
    (pair,) = found.different_jobs
    assert (pair.job_differences, pair.ratio(), found.mean(), found.different_results) == ([difference], None, None, [])
    assert math.isnan(found.judged().value)
    assert setbacks(*sides) == {"different_job": ["1/4/A"]}


def test_digests_that_cannot_tell_do_not_make_jobs_different():
    base = cell("A", {"history": [1.0, 0.5]})
    assert setbacks(base, cell("A", {"history": [1.0, 0.1]}, test_digest="another method in its file")) == {}
    assert setbacks(base, cell(problem={"digest": "old", "has_old_digest": True})) == {}


def test_the_most_alike_pair_up():
    def partners(base, other):
        return [(pair.base.cell.key, pair.other.cell.key) for pair in pairing(base, other).common]

    same = {"method": {"name": "a"}}
    assert partners(cell(), [cell(tol=1e-3), cell("B", table=2, **same)]) == [("1/4/A", "2/4/B")]
    assert partners(cell(), [cell("B", **same), cell(table=2)]) == [("1/4/A", "2/4/A")]
    assert partners(cell(table=2), [cell(), cell(table=2)]) == [("2/4/A", "2/4/A")]
    assert partners([cell(), cell(table=2)], cell(table=2)) == [("2/4/A", "2/4/A")]
    assert partners([cell(), cell("B")], [cell("B"), cell(table=2)]) == [("1/4/A", "2/4/A"), ("1/4/B", "1/4/B")]
    assert partners([cell(), cell(table=2)], cell(table=3)) == [("1/4/A", "3/4/A")]


def test_a_cells_own_row_stands_for_it_or_else_its_published_rows():
    def sources(base, other):
        return [(pair.base.source, pair.other.source) for pair in pairing(base, other).common]

    swept, fixed = cell(sweep={1: 5, 2: 6}, published={"omega": 2}), cell(parameters={"omega": 2})
    assert sources(swept, swept) == [("sweep", "sweep")]
    assert sources(swept, fixed) == [("published", "fixed")]
    at_the_best = cell(sweep={2: 5}, published={"omega": 2})
    assert sources(at_the_best, fixed) == [("sweep", "fixed")]
    assert sources(swept, at_the_best) == [("sweep", "sweep")]
    assert sources(fixed, cell(sweep={2: 5}, published={"omega": 2})) == [("fixed", "sweep")]


def test_sweeps_pair_up_only_if_their_fixed_parameters_are_equal():
    base, other = (cell("B", sweep={k: 5}, parameters={"omega": [k], "alpha": k}) for k in (1, 2))
    assert len(pairing([cell(), base], [cell(), other]).common) == 1


def test_an_optimum_that_has_moved():
    (pair,) = pairing(cell(sweep={1: 5, 2: 6}), cell(sweep={1: 7, 2: 6}, cpu=2)).pairs
    assert (pair.has_moved, pair.is_same_result, pair.ratio().value) == (True, False, pytest.approx(2))
    assert not pairing(cell(sweep={1: 5}), cell(sweep={1: 5})).pairs[0].has_moved
    assert not pairing(cell(sweep={1: 5}), cell(sweep={1: NO})).common[0].has_moved
    at_rounding = [cell("A", {"res": res, "history": [1e3]}) for res in (1e-11, 2e-11)]
    assert pairing(*at_rounding).pairs[0].is_same_result
    found = pairing([cell(), cell("B")], [cell(), cell("B", 6)])
    assert [pair.base.label for pair in found.different_results] == ["B"]


def test_the_ratio_of_a_cell():
    base, other = cell(cpu=[0.5, 1, 1], yardstick=0.5), cell(cpu=[{"cpu": 3, "factorization": 2}, 4, 5], yardstick=1)
    (pair,) = pairing(base, other).pairs
    assert [pair.ratio(part).value for part in ("cpu", "relative")] == pytest.approx([120 ** (1 / 3), 15 ** (1 / 3)])
    assert pair.ratio("factorization").value == pytest.approx(120 ** (1 / 3) * 4 * (2 / 3 + 1 / 2) / 3)
    (pair,) = pairing(base, cell(cpu=[{"cpu": 1, "factorization": 0}])).pairs
    assert (pair.ratio("factorization"), pair.ratio("relative")) == (None, None)


@pytest.mark.parametrize(
    ("other", "machine", "is_relative", "value", "allowance"),
    [
        (timed(cpu=1.5), "here", True, 1.5, 0.13),
        (timed(cpu=1.5, yardstick=0.015), "here", True, 1, math.hypot(0.13, 0.12 * math.log(1.5))),
        (timed(cpu=1.5, yardstick=0.015), "there", False, 1.5, 0.13),
        (timed(cpu=1.5, yardstick=0.015), "", False, 1.5, 0.13),
        (cell(cpu=1.5), "here", False, 1.5, 0.6),
        (cell(cpu=[1.5]), "here", False, 1.5, math.hypot(0.6, 0.3)),
    ],
)
def test_a_verdict_tells_the_machine_from_the_solve(other, machine, is_relative, value, allowance):
    found = pairing(timed(), other, machine=Machine(id=machine))
    assert found.is_relative is is_relative
    assert found.judged().interval == pytest.approx((value * math.exp(-allowance), value * math.exp(allowance)))


def test_the_machines_part_and_its_movement():
    assert pairing(timed(), timed(cpu=6, yardstick=0.02)).machine_part == pytest.approx(2)
    assert pairing(timed(), cell()).machine_part is None
    assert pairing([timed(), timed("B")], [timed(), cell("B")]).machine_part is None
    moving = timed(cpu=[{"cpu": 1, "yardstick": each} for each in [0.01] * 6 + [0.02] * 6])
    found = pairing(moving, moving, machine=Machine(id="there"))
    assert found.machine_differences == ["identity"]
    assert found.judged().allowance == pytest.approx(math.hypot(0.13, math.log(2) / 2, math.log(2) / 2))


@pytest.mark.parametrize("statistic", ["paired", "least", "median"])
def test_the_same_samples_show_no_change_whatever_the_tables_show(statistic):
    cells = [timed(cpu=[1, 1.5, 1.9, 1.6, 1.2]), timed("B", cpu=[2, 3.3, 3.5, 3.1, 2.2])]
    found = pairing(cells, cells, statistic=statistic, has_rounds=False)
    assert [pair.ratio().value for pair in found.pairs] == [1, 1]
    entries = [row.seconds() for row in results_of(*cells, statistic="paired").rows]
    assert [compared_seconds(pair.other) for pair in found.pairs] == pytest.approx(entries)


def test_parts_of_one_recorded_series_raise_no_alarm(shared):
    series = recorded(shared / "runs/rounds.csv", "table", "m", "method")
    runs = []
    for first in range(0, 27, 3):
        runs.append([cell(name, cpu=cpu[first : first + 3], n=n, table=k) for (k, n, name), cpu in series.items()])
    sides = [Side("", results_of(*cells)) for cells in runs]
    assert not any(Pairing(*two).setbacks() for two in itertools.permutations(sides, 2))


def test_cells_that_one_side_lacks():
    found = pairing([cell("A"), cell("B"), cell("C", None)], [cell("A", table=2), cell("D", table=2)])
    assert [[row.label for row in found.without_partner(side)] for side in (found.base, found.other)] == [["B"], ["D"]]


@pytest.mark.parametrize(
    ("cpu", "yardstick", "is_mostly"),
    [
        (4, 0.021, True),
        (4, 0.019, False),
        (0.25, 0.0049, True),
        (0.25, 0.02, False),
        (1, 0.02, False),
        (4, None, False),
    ],
)
def test_whether_a_change_is_mostly_the_machines(cpu, yardstick, is_mostly):
    assert pairing(timed(), timed(cpu=cpu, yardstick=yardstick)).is_mostly_the_machine is is_mostly


@pytest.mark.parametrize(
    ("other", "is_relative"),
    [
        (Machine(id="here", host="renamed"), True),
        (Machine(id="there", host="mine"), False),
        (Machine(host="mine"), True),
        (Machine(host="renamed"), False),
        (Machine(), False),
    ],
)
def test_a_host_name_counts_only_beside_an_old_run(other, is_relative):
    sides = (Side("", results_of(timed(), machine=each)) for each in (Machine(id="here", host="mine"), other))
    assert Pairing(*sides).is_relative is is_relative


@pytest.mark.parametrize(("changed", "about"), [({"method": {"digest": "new"}}, {}), ({}, {"code": Code()})])
def test_other_code_is_a_fact_and_is_not_unfair(changed, about):
    found = pairing(cell(), cell("A", {"backend": "lapack"}, **changed), **about)
    assert (found.with_other_code(), found.unequal_settings()) == (found.pairs, {})
    assert not Pairing(Side("paper", found.base.results, is_paper=True), found.other).with_other_code()


def test_settings_that_differ():
    found = pairing([cell("A"), cell("B")], [cell("A", {"backend": "lapack"}, threads=2), cell("B", threads=2)])
    assert found.unequal_settings() == {("threads", 1, 2): 2, ("back end", "none", "lapack"): 1}
    assert not found.with_other_code()
    paper = Side("paper", found.other.results, is_paper=True)
    assert not Pairing(paper, found.base).unequal_settings()
    assert not Pairing(found.base, paper).unequal_settings()


@pytest.mark.parametrize(
    ("loads", "cores", "busy"),
    [([1, 3.1], 4, 3.1), ([3, None], 4, None), ([0.8], None, 0.8), ([None], 1, None), ([], 1, None)],
)
def test_a_busy_machine(loads, cores, busy):
    starts = [Launch(time="", load=load, workers=1) for load in loads]
    assert Side("a", results_of(cell(), starts=starts, machine=Machine(cores=cores))).busy_load == busy


def test_the_totals_are_of_the_cells_that_all_sides_have():
    base = [cell("A", cpu=[1, 2, 2]), cell("B", cpu=2), cell("C", cpu=4)]
    second, third = [cell(label, cpu=10) for label in "ABC"], [cell("A", cpu=30), cell("B", cpu=40), cell("C", NO)]
    first = 4 ** (1 / 3) + 2
    assert shared_seconds([pairing(base, second), pairing(base, third)]) == (2, pytest.approx([first, 20, 70]))
    assert shared_seconds([pairing(base, second)]) == (3, pytest.approx([first + 4, 30]))


def test_equal_yardsticks_leave_no_part_to_the_machine():
    base = [timed("A", [1, 1, 1, 1, 4]), timed("B", [1, 1, 1, 1, 4])]
    other = [timed("A", [1, 1, 1, 1, 4]), timed("B", [1, 1, 1, 4, 1])]
    found = pairing(base, other)
    assert found.machine_part == pytest.approx(1)
    assert found.mean().interval[0] < 1


def test_each_part_of_the_time_has_a_ratio():
    (pair,) = pairing(cell(), cell(cpu=2)).pairs
    ratios = {part: pair.ratio(part).value for part in PARTS}
    assert ratios == pytest.approx({"cpu": 2, "factorization": 2, "iteration": 2})
