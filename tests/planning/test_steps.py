"""The three steps of a plan keep to their own work."""

import gc
import weakref
from pathlib import Path

import numpy as np
import pytest

from gavebench.config.choosing import choose_tables
from gavebench.config.loading import load_config
from gavebench.config.selection import Selection
from gavebench.methods.measures import MEASURES
from gavebench.methods.registry import METHODS
from gavebench.methods.stopping import TESTS
from gavebench.planning import building
from gavebench.planning.file_names import places_of
from gavebench.planning.listing import list_cells
from gavebench.planning.plan import make_plan
from gavebench.planning.resolving.study import resolve_study
from gavebench.problems.families import FAMILIES

STUDY = """\
tables:
  - {example: 1, mu: [2, 4], sizes: [3, 4]}
  - {files: {M: M.txt, q: q.txt}, methods: {name: mn, parameters: {shift: {file: M.txt}}}}
published: {file: printed.csv}
"""
PRINTED = "table,mu,n,method,omega,gamma,it\n1,4,9,MN,5,,12\n1,4,16,MN,5,7,12\n1,4,25,MX,5,,12"


@pytest.fixture
def study(tmp_path):
    np.savetxt(tmp_path / "M.txt", [[4, 1], [1, 4]])
    np.savetxt(tmp_path / "q.txt", [1, -2])
    (tmp_path / "printed.csv").write_text(PRINTED)
    (tmp_path / "study.yaml").write_text(STUDY)
    return tmp_path / "study.yaml"


def test_the_first_step_needs_nothing_that_the_config_names():
    source = load_config({"tables": [{"problem": "none"}, {"files": {"M": "none.mtx"}}], "methods": "none"})
    assert choose_tables(source, Selection(tables=2)) == {2: Selection()}


def test_the_third_step_needs_no_registry_and_no_file(study):
    plan = make_plan(study)
    source = load_config(study)
    resolved = resolve_study(source, places_of(source, []), choose_tables(source, Selection()))

    for name in ("M.txt", "q.txt", "printed.csv", "study.yaml"):
        Path(study.parent, name).unlink()
    registries = [METHODS, FAMILIES, TESTS, MEASURES]
    contents = [dict(registry) for registry in registries]
    try:
        for registry in registries:
            registry.clear()
        listing = list_cells(resolved)
    finally:
        for registry, content in zip(registries, contents, strict=True):
            registry.update(content)

    assert [cell.model_dump() for cell in listing.cells] == [cell.model_dump() for cell in plan.cells]
    assert [cell.key for cell in listing.cells if cell.published] == ["1/mu=4/9/MN"]
    assert "MN has no gamma" in " ".join(listing.matches.notes)


def test_the_problems_of_one_case_are_freed_before_the_next_is_built(monkeypatch):
    built = []
    from_family = building._from_family

    def watched(name, spec):
        mu = spec.parameters["mu"]
        if built and built[-1][0] != mu:
            gc.collect()
            assert [reference() for _, reference in built] == [None] * len(built)
        problem = from_family(name, spec)
        built.append((mu, weakref.ref(problem)))
        return problem

    monkeypatch.setattr(building, "_from_family", watched)
    make_plan({"tables": {"example": 1, "mu": [2, 4]}, "sizes": [3, 4]})
    assert {mu for mu, _ in built} == {2, 4}


def test_an_unknown_method_under_only_is_blamed_on_its_line(run):
    status, output = run("tables: {example: 1, mu: 4}\nsizes: 4\nonly: {methods: [X]}")
    assert status == 2
    assert "study.yaml: line 3: only: there is no method 'X'" in output
