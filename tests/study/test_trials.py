"""A trial with flags leaves no trace in the tables, and its work is kept."""

import shutil
from pathlib import Path

import yaml
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st

from helpers import records, results

METHODS = ["mn", "gn", "picard"]
BASE = {"omega": [2, 4], "columns": ["it", "res"], "figures": {"kinds": []}, "sizes": [3], "methods": ["mn"]}
BASE["tables"] = [{"problem": "tridiagonal-ave"}]


def some_of(values):
    return st.lists(st.sampled_from(values), min_size=1, max_size=2, unique=True)


TABLES = [{"problem": "tridiagonal-ave"}, {"problem": "tridiagonal-ave", "parameters": {"diagonal": [5, 6]}}]
CHOICES = {"sizes": some_of([3, 4, 5]), "methods": some_of(METHODS)}
EDITS = st.fixed_dictionaries({}, optional=CHOICES | {"tables": some_of([0, 1]).map(lambda k: [TABLES[i] for i in k])})
FLAGS = st.fixed_dictionaries({}, optional=CHOICES | {"tables": st.just([1])})


def tables_in(folder):
    return {path.name: path.read_text("utf-8") for path in Path(folder, "tables").iterdir()}


@settings(max_examples=4, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(st.tuples(EDITS, FLAGS), min_size=2, max_size=4))
@example([({}, {"sizes": [5]}), ({"methods": ["mn", "gn"]}, {"methods": ["gn"]})])
@example([({"sizes": [3, 4]}, {}), ({"only": {"sizes": 4}}, {})])
def test_after_any_flags_and_edits_the_tables_are_those_of_a_fresh_run(run, cli, steps):
    for folder in ("out", "fresh"):
        shutil.rmtree(folder, ignore_errors=True)
    config = dict(BASE)
    for edits, flags in steps:
        config |= edits
        if "methods" in flags:
            flags = flags | {"methods": [name for name in flags["methods"] if name in config["methods"]]}
        options = [word for key, values in flags.items() if values for word in (f"--{key}", *values)]
        status, output = run(yaml.safe_dump(config), *options)
        assert status == 0, output
    assert run(yaml.safe_dump(config))[0] == cli("run", "study.yaml", "--out", "fresh", "--repeats", 1)[0] == 0
    assert tables_in("out") == tables_in("fresh")


def test_the_work_of_a_trial_returns_and_no_flag_hides_a_listed_size(run):
    def sizes_after(*options, **edits):
        run(yaml.safe_dump(BASE | edits), *options)
        return {int(row["n"]) for row in results("out")}

    assert sizes_after() == {3}
    assert sizes_after("--sizes", 5) == {3, 5}
    stored = records("out")
    assert sizes_after() == {3}
    assert sizes_after("--sizes", 5) == {3, 5}
    assert sizes_after() == {3}
    assert sizes_after("--sizes", 3, sizes=[3, 5]) == {3, 5}
    assert records("out") == stored
