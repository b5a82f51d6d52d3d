"""Agrees: printed counts, the values of formulas, and the ways to print a failure."""

import pytest

from gavebench.results.checks import Check
from gavebench.results.files import FileCheck, Flaw
from gavebench.results.printed_counts import count_agreement, unreported_counts
from gavebench.results.published import Agreement, agreement
from gavebench.results.verification import Obstacle, check_published, checked_numbers, unjudged_counts
from made_up import cell, results_of, row

INNER = {"it": 4, "counts": {"inner": 10}}


def sources(*names, in_brackets=False):
    return {name: {"place": f"p.tex:{k}", "serial": k, "in_brackets": in_brackets} for k, name in enumerate(names)}


@pytest.mark.parametrize(
    ("text", "in_brackets", "agrees"),
    [
        ("10", False, True),
        ("11", False, False),
        ("2", False, False),
        ("2.5", False, True),
        ("10", True, True),
        ("2", True, True),
        ("2.6", True, False),
        ("9", True, False),
    ],
)
def test_a_count(text, in_brackets, agrees):
    printed = {"counts": {"Inner": text}, "sources": sources("Inner", in_brackets=in_brackets)}
    assert agreement(row("A", INNER, published=printed)) == {"Inner": agrees}


@pytest.mark.parametrize(("text", "agrees"), [("12", True), ("20", False), ("3.0", True), ("5.0", False)])
def test_a_mean_count(text, agrees):
    fates = [{"it": 4, "counts": {"inner": total}} for total in (9, 10, 11, 10)]
    assert agreement(row("A", fates, published={"counts": {"inner": text}})) == {"inner": agrees}


@pytest.mark.parametrize(
    ("fate", "failed", "names"), [(INNER, False, ["x"]), (INNER, True, []), ("diverged", False, [])]
)
def test_a_count_that_the_method_does_not_report(fate, failed, names):
    found = row("A", fate, published={"counts": {"inner": "10", "x": "1"}, "failed": failed})
    assert unreported_counts(found) == names
    assert agreement(found).keys() & {"inner", "x"} == ({"inner"} if names else set())


@pytest.mark.parametrize(
    ("fate", "printed", "checks"),
    [
        (501, {"more_than": "500"}, {"it": True}),
        (500, {"more_than": "500"}, {"it": False}),
        (500, {"more_than": "500", "it_offset": 1}, {"it": True}),
        ("step limit", {"more_than": "600"}, {"it": True}),
        ("step limit", {"more_than": "601", "it_offset": 1}, {"it": True}),
        ("step limit", {"more_than": "601"}, {}),
        ("diverged", {"more_than": "1e4"}, {"it": True}),
        ("step limit", {"it": "600", "res": "0.1"}, {"it": True}),
        ("step limit", {"it": "601", "it_offset": 1}, {"it": True}),
        ("step limit", {"it": "599"}, {"it": False}),
        (599, {"it": "600"}, {"it": False}),
        (600, {"it": "600", "res": "0.1"}, {"it": True, "res": False}),
    ],
)
def test_a_printed_limit(fate, printed, checks):
    made = cell("A", fate, published=printed | {"failed": "more_than" in printed}, stopping={"max_iter": 600})
    (check,) = check_published(results_of(made))
    assert agreement(check.row) == checks
    assert check.obstacle is (None if checks else Obstacle.LOW_STEP_LIMIT)


@pytest.mark.parametrize(("text", "agrees"), [("1.235", True), ("1.236", False)])
def test_the_value_of_a_formula(text, agrees):
    found = row("A", {"derived": {"eta": 1.23456}}, published={"derived": {"eta": text}})
    assert agreement(found) == {"eta": agrees}


def test_how_many_numbers_were_checked():
    printed = {"it": "5", "cpu": "1", "counts": {"x": "1"}, "omega": 1.0, "sources": sources("it", "cpu", "omega", "x")}
    checks = list(check_published(results_of(cell(sweep={1.0: 5}, published=printed))))
    assert checked_numbers(checks) == 2
    assert [(each.name, each.verdict) for each in unjudged_counts(checks)] == [("p.tex:3", "not checked")]
    assert (
        checked_numbers(list(check_published(results_of(cell(sweep={1.0: "error", 2.0: 5}, published=printed))))) == 0
    )
    failure = {"failed": True, "sources": sources("it", "res", "cpu")}
    assert checked_numbers(list(check_published(results_of(cell("A", "diverged", published=failure))))) == 2


def test_a_row_with_nothing_printed_has_no_count_to_judge():
    own = row("A", INNER)
    assert (count_agreement(own), unreported_counts(own)) == ({}, [])
    checks = [Check(own, Agreement.AGREES)]
    assert (list(unjudged_counts(checks)), checked_numbers(checks)) == ([], 0)


def test_a_count_that_is_unknown_does_not_hide_the_next():
    assert agreement(row("A", INNER, published={"counts": {"x": "1", "inner": "9"}})) == {"inner": False}


def test_the_cause_of_a_count_that_is_not_checked():
    checks = list(check_published(results_of(cell(published={"counts": {"x": "1"}, "sources": sources("x")}))))
    assert list(unjudged_counts(checks)) == [FileCheck("p.tex:0", [(Flaw.NOT_READ, "A reports no count x")])]


def test_a_formula_is_not_judged_over_instances():
    assert agreement(row("A", [{"derived": {"eta": 1}}] * 2, published={"derived": {"eta": "2"}})) == {}
