"""Agrees: a cell in run.json, against the config and the published values."""

import pytest

from gavebench.config.schema import Config
from gavebench.printed.published import PublishedRow, PublishedValues, Source
from gavebench.results.as_configured import other_published_lines, other_settings
from made_up import cell

CELL = cell(sweep={1.0: 5, 2.0: 6}, mu=4).cell


def keys(made=CELL, method=None, **table):
    table = {"problem": "f", "mu": [2, 4], "methods": ["b", {"name": "A"} | (method or {})], "omega": [1, 2]} | table
    return other_settings(made, Config(tables=[table]))


@pytest.mark.parametrize(
    ("change", "found"),
    [
        ({}, []),
        ({"start": 0}, []),
        ({"omega": 3, "method": {"omega": [1, 2]}}, []),
        ({"start": 3, "minimize": "inner", "method": {"start": 0, "minimize": "it"}}, []),
        ({"methods": [{"name": "a", "omega": 3}, {"name": "a", "label": "A"}]}, []),
        ({"methods": [{"name": "a", "omega": 3, "label": "B"}, "a"]}, []),
        ({"number": 2}, ["tables"]),
        ({"cases": {"label": "far"}}, ["tables"]),
        ({"methods": {"name": "b", "label": "A"}}, ["methods"]),
        ({"method": {"label": "B"}}, ["methods"]),
        ({"problem": "g"}, ["problem"]),
        ({"mu": None}, ["problem"]),
        ({"mu": 2}, ["parameters"]),
        ({"omega": [1, 2, 3]}, ["parameters"]),
        ({"method": {"parameters": {"alpha": 1}}}, ["parameters"]),
        ({"rhs": 1}, ["solution"]),
        ({"solution": 1}, ["solution"]),
        ({"method": {"math": "G"}}, ["math"]),
        ({"start": 1}, ["start"]),
        ({"stopping": {"tol": 0.1}}, ["stopping"]),
        ({"minimize": "inner"}, ["minimize"]),
    ],
)
def test_a_cell_against_its_config(change, found):
    assert keys(**change) == found


def test_a_method_that_has_no_omega_or_has_a_matrix():
    made = cell(mu=4, parameters={"shift": "K.csv"}, method={"math": "G"}).cell
    method = {"parameters": {"shift": {"file": "K.csv"}}, "math": "G"}
    assert keys(made, method) == []
    assert keys(made, method | {"omega": 1}) == ["parameters"]


@pytest.mark.parametrize(
    "change", [{}, {"it": "6"}, {"res": "1"}, {"cpu": "1"}, {"failed": True}, {"line": 3}, {"omega": 2}]
)
def test_a_cell_against_the_published_values(change):
    made, change = cell(sweep={1: 5}, published={"omega": 1, "it": "5"}).cell, dict(change)
    is_changed, settings = bool(change), {"omega": change.pop("omega", 1)}
    row = PublishedRow(settings=settings, values=PublishedValues(**{"it": "5", "line": 2} | change))
    assert list(other_published_lines(made, [row])) == ([2] if is_changed else [])


@pytest.mark.parametrize(
    "change", [{}, {"it": "6"}, {"omega": 2}, {"counts": {"inner": "8"}}, {"more_than": "9"}, {"derived": {"eta": "1"}}]
)
def test_a_cell_that_joins_two_published_rows(change):
    sources = {
        name: Source(place="", serial=serial, text=text)
        for serial, (name, text) in enumerate([("it", "5"), ("inner", "7"), ("omega", "1.0")])
    }
    results = PublishedRow(values=PublishedValues(it="5", sources={name: sources[name] for name in ("it", "inner")}))
    parameters = PublishedRow(settings={"omega": 1}, values=PublishedValues(sources={"omega": sources["omega"]}))
    other = PublishedRow(settings={"omega": 2}, values=PublishedValues(it="6", line=2))
    quoted = {"omega": 1, "it": "5", "counts": {"inner": "7"}, "sources": sources} | change
    made = cell(sweep={1: 5, 2: 6}, published=quoted).cell
    assert list(other_published_lines(made, [other, parameters, results])) == ([2] if change else [])


def test_a_case_from_files_in_a_table_of_a_family():
    made = cell(sweep={1.0: 5, 2.0: 6}, case_label="mine", problem={"family": None, "files": {"M": "M.csv"}}).cell
    assert keys(made, cases={"label": "mine", "files": {"M": "M.csv"}}) == []
    assert keys(made, cases={"label": "mine", "files": {"M": "K.csv"}}) == ["problem"]


def source(serial, is_label=False):
    return Source(place="", serial=serial, is_label=is_label)


def is_quoted_rightly(quoted, *rows):
    return not list(other_published_lines(cell(published=quoted).cell, list(rows)))


def test_a_value_must_come_from_a_row_that_the_file_has():
    failure = PublishedRow(values=PublishedValues(line=2, sources={"it": source(0)}))
    assert is_quoted_rightly({"sources": {"it": source(0)}}, failure)
    assert not is_quoted_rightly({"sources": {"it": source(1)}}, failure)
    assert is_quoted_rightly({"sources": {"n": source(1, is_label=True)}}, failure)


@pytest.mark.parametrize(("omega", "is_right"), [(2, True), (3, False)])
def test_a_parameter_may_be_stated_in_the_caption(omega, is_right):
    row = PublishedRow(stated={"omega": [1, 2]}, values=PublishedValues(line=2))
    assert is_quoted_rightly({"omega": omega}, row) is is_right


@pytest.mark.parametrize(("it", "rows", "has_failed"), [(None, 2, True), ("5", 2, False), ("5", 1, True)])
def test_a_dash_in_a_second_row_is_no_failure_beside_a_printed_it(it, rows, has_failed):
    sources = {"it": source(0), "omega": source(1)}
    first = PublishedValues(it=it, failed=rows == 1, more_than="9", sources={"it": sources["it"]})
    second = PublishedValues(failed=True, sources={"omega": sources["omega"]})
    printed = [PublishedRow(values=values) for values in (first, second)[:rows]]
    quoted = {"it": it, "more_than": "9", "sources": sources}
    assert is_quoted_rightly(quoted | {"failed": has_failed}, *printed)
    assert not is_quoted_rightly(quoted | {"failed": not has_failed}, *printed)
