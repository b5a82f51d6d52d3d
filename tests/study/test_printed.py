"""Verdicts on the values that a paper prints."""

import pytest

from gavebench import load_run

STUDY = "tables: {example: 1, mu: 4}\nsizes: [10, 12]\nomega: 5\nmethods: [mn, gn]\npublished: {file: printed.csv}\n"
MEANS = (
    "tables: {problem: random-ave, parameters: {sigma_min: 1.5}}\nsizes: 12\ninstances: 20\nmethods: gn\n"
    "published: {file: printed.csv}"
)


@pytest.mark.parametrize(
    ("printed", "change", "status", "text"),
    [
        ("n,method,it\n100,GN,2", "", 0, "Reproduced: 1 of 1"),
        ("n,method,gamma,it\n100,GN,7,2", "", 1, "GN has no gamma"),
        ("n,method,depth,it\n100,GN,7,2", "", 1, "GN has no depth"),
        ("n,method,it\n100,GN,999", "stopping: {tol: 1e-6}", 1, "the paper has IT 999"),
        ("n,method,it\n100,GN,2\n400,GN,2\n900,GN,2", "", 0, "Not judged: 2 more of the 3 printed rows"),
        ("n,method,res\n100,MN,0", "", 1, "Not reproduced"),
        ("n,method,it\n100,MN,Fail\n144,MN,-", "stopping: {max_iter: 3}", 0, "Reproduced: 2 of 2"),
        ("n,method,it\n100,MN,Fail", "stopping: {max_iter: 3}", 1, "not solved: Table 1, n = 12², MN"),
        ("n,method,it\n100,GN,1", "stopping: {max_iter: 1}", 1, "Not reproduced"),
        ("n,method,solved\n100,GN,1", "", 0, "Reproduced: 1 of 1"),
        ("n,method,solved\n100,GN,0", "", 1, "Not reproduced"),
        ("n,method,it\n150,GN,2", "", 0, "the nearest is Table 1, n = 12², GN"),
        ("n,method,it\n100,GN,2\n100,IGN,5", "", 1, "list it in published.other_methods"),
        ("n,method,it\n100,GN,3\n144,GN,3", "", 1, "all 2 printed IT differ from ours by +1"),
    ],
)
def test_verdicts(run, printed, change, status, text):
    found, output = run(STUDY + change, printed=printed)
    assert found == status, output
    assert text in output, output
    assert ("The exit status is 1" in output) == (status == 1), output


@pytest.mark.parametrize("key", ["it_offset: 1", "it_offset: {GN: 1}"])
def test_an_offset_and_a_rival_that_is_not_run(run, key):
    config = STUDY.replace("printed.csv", f"printed.csv, {key}, other_methods: IGN")
    status, output = run(config, printed="n,method,it\n100,GN,3\n100,IGN,5")
    assert status == 0
    assert "Reproduced: 1 of 1" in output
    assert "Not judged: 1 more" in output


@pytest.mark.parametrize(("it", "solved", "fits"), [(2.9, "100%", True), (9.5, "20", False), (2.9, "40/100", False)])
def test_a_mean_is_consistent_or_not_and_never_reproduced(run, it, solved, fits):
    status, output = run(MEANS, printed=f"n,method,it,solved\n12,GN,{it},{solved}")
    assert (status == 0) == fits
    assert ("Consistent:" in output) == fits
    assert "Reproduced" not in output
    assert load_run("out").results["consistent"].iloc[-1] == fits


def test_may_fail_excuses_failures_alone(run):
    config = "tables: {example: 1, mu: -4}\nsizes: 5\nmethods: [{name: picard, may_fail: true}]"
    assert run(config)[0] == 0
    assert run(config.replace("true", "false"))[0] == 1


def test_the_nearest_cell_is_sought_in_the_rows_own_table(run):
    config = STUDY.replace("{example: 1, mu: 4}", "[{example: 1, mu: 4}, {example: 2, mu: 4}]")
    assert "the nearest is Table 2, n = 10², GN" in run(config, printed="table,n,method,it\n2,99,GN,2")[1]
