"""From a config and the flags to cells."""

from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp

from gavebench import Gave, InputError, gallery
from gavebench.config.loading import load_config
from gavebench.config.selection import Selection
from gavebench.planning.building import digest_of
from gavebench.planning.plan import make_plan
from helpers import ROOT

STUDY = {"tables": [{"example": 1, "mu": 4}, {"example": 2, "mu": 4, "methods": {"name": "gn", "label": "Newton"}}]}


@pytest.mark.parametrize(
    ("flags", "keys"),
    [
        ({}, ["1/9/MN", "1/9/SSMN", "2/9/Newton"]),
        ({"tables": 2, "sizes": 4}, ["2/16/Newton"]),
        ({"methods": ["Mn", "GN"]}, ["1/9/MN", "2/9/Newton"]),
        ({"methods": "newton"}, ["2/9/Newton"]),
    ],
)
def test_the_cells_that_flags_choose(flags, keys):
    assert [cell.key for cell in make_plan(load_config(STUDY | {"sizes": 3}), Selection(**flags)).cells] == keys


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ({"tables": 3}, "--tables: there is no table 3; choose from 1, 2"),
        ({"methods": ["mn", "Nweton"]}, "--methods: there is no method 'Nweton'; did you mean 'newton'"),
        ({"tables": 1, "methods": "gn"}, "--methods: no chosen table has any"),
    ],
)
def test_a_flag_that_chooses_nothing_is_refused(flags, message):
    with pytest.raises(InputError, match=message):
        make_plan(load_config(STUDY | {"sizes": 3}), Selection(**flags))


def test_a_digest_is_of_the_numbers_and_of_all_else_that_a_problem_has():
    class Own(Gave):
        pass

    A, b = gallery.tridiagonal_ave(99).A, np.ones(99)
    used, marked = Gave(sp.coo_array(A), None, b), Gave(A, None, b)
    used.is_solved_by(b, 1)  # which fills its caches
    marked.weight = 2
    assert digest_of(used) == digest_of(Gave(A, None, b))
    others = [Gave(2 * A, None, b), Gave(A, A, b), Gave(A, None, -b), Gave(A, None, b, solution=b), Own(A, None, b)]
    assert len(set(map(digest_of, [used, marked, *others]))) == 7


@pytest.mark.parametrize("name", ["Newton", "mn"])
def test_a_name_that_matches_no_method_or_two_is_refused(run, name):
    methods = "methods: [gn, {name: mn, omega: 4, label: One}, {name: mn, omega: 5, label: Two}]\n"
    claim = f"claims: {{text: It wins, test: wins, method: GN, against: [One, {name}]}}"
    status, output = run("tables: {example: 1, mu: 4}\nsizes: 4\n" + methods + claim)
    assert status == 2
    assert name in output
    assert not Path("out/records.jsonl").exists()


@pytest.mark.parametrize("name", ["splittings", "modulus", "random"])
def test_the_shipped_examples_make_a_plan(name):
    assert len(make_plan(load_config(ROOT / f"configs/{name}.yaml")).cells) >= 15


def test_a_study_over_the_limit_is_refused_before_any_problem_is_built(run, monkeypatch):
    monkeypatch.setattr("gavebench.planning.building._from_family", lambda *_: 1 / 0)
    status, output = run(f"tables: {{example: 1, mu: {list(range(100))}}}\nsizes: {list(range(100, 160))}")
    assert status == 2
    assert "10,000" in output


FAMILY_WITH_ALPHA = """
import gavebench

@gavebench.register_problem("with-alpha")
def with_alpha(size, alpha=4):
    return gavebench.gallery.example1(size, alpha)
"""


@pytest.mark.parametrize(("method", "status"), [("nsor", 2), ("mn", 0)])
def test_a_name_of_both_the_problem_and_the_method_is_ambiguous_in_a_formula(run, method, status):
    Path("family.py").write_text(FAMILY_WITH_ALPHA)
    config = f"tables: {{problem: with-alpha}}\nsizes: 4\nmethods: [{{name: {method}, omega: {{formula: alpha + 1}}}}]"
    found, output = run(config, "--plugin", "family.py")
    assert found == status
    assert ("'alpha' in the formula is ambiguous" in output) is (status == 2)
