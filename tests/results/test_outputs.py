"""Agrees: the entries of a file, against those that the records give."""

import pytest

from gavebench.printed.grid import Box
from gavebench.printed.lines import Key, Line
from gavebench.results import outputs
from gavebench.results.differences import Difference, differences, is_same_entry
from gavebench.results.files import Flaw


def line(method="A", tag="", n="4", **texts):
    """A text that ends with ! is bold."""
    boxes = {name: Box(text, "file", 1, text.endswith("!")) for name, text in texts.items()}
    texts = {name: text.removesuffix("!") for name, text in texts.items()}
    return Line(Key((n,), method, (tag,) if tag else ()), method, texts, boxes)


def flaws(faults):
    return [flaw for flaw, *_ in faults]


@pytest.mark.parametrize(
    ("shown", "expected", "is_same"),
    [
        ("11", "11", True),
        ("7", "11", False),
        ("11.0", "11", True),
        ("1 1", "11", False),
        ("-11", "11", False),
        ("1.23e3", "1234", False),
        ("1000000000000001", "1000000000000000", False),
        ("5", "5.0", True),
        ("4", "4.2", False),
        ("4.24", "4.2", False),
        ("0.044", "0.0440", True),
        ("0.0579", "0.0578", False),
        ("0.05781", "0.0578", False),
        ("0.0578", "0.05782543999976042", True),
        ("0.058", "0.05782543999976042", False),
        ("0.0577", "0.05782543999976042", False),
        ("0.05782543999976047", "0.05782543999976042", True),
        ("0.05782543999986042", "0.05782543999976042", False),
        ("9.74E-08", "9.744384e-08", True),
        ("1.6e-16", "1.5979e-16", True),
        ("1.6e-16", "1.5939e-16", False),
        ("0", "1.5979e-16", False),
        ("1e999", "1.5", False),
        ("1.5", "1e999", False),
        ("9.74e-09", "9.74e-08", False),
        ("0.0000", "9.74e-08", False),
        ("1e999999999", "1.0", False),
        ("11(20.5)", "11 (20.50)", True),
        ("11 (21)", "11 (20)", False),
        ("12 (20)", "11 (20)", False),
        ("1.00e-03", "1.00e-03 †", False),
        ("- (diverged)", "- (step limit)", False),
        ("-", "- (step limit)", True),
        ("", "- (step limit)", False),
        ("- (step limit)", "-", False),
        ("-", "", True),
        ("-", "5", False),
        ("0.0004", "0.00042", True),
        ("0.0005", "0.00042", False),
        ("0.004", "0.0042", False),
        ("0.0004", "4.2e-04", False),
        ("0.0004", "4.2E-04", False),
        ("0.00004", "0.000042", False),
        ("1.23456789012", "1.2346", True),
        ("1.23446789012", "1.2346", False),
        ("1.23456", "1.235", False),
        ("", "0", False),
        ("mn", "MN", False),
    ],
)
def test_one_entry(shown, expected, is_same):
    assert is_same_entry(shown, expected) is is_same


def test_rows_that_differ_or_are_missing_or_added():
    a, b, other = line(it="5", res="0.5"), line("B", it="6"), line(it="7", new="1", res="0.5")
    assert differences([b, other, a], [a, b, other]) == []
    assert differences([b, other], [a, b]) == [Difference(other, a, ["it", "new"])]
    assert differences([a], [a, b]) == [Difference(None, b, [])]
    assert differences([a, a], [a, b]) == [Difference(a, None, []), Difference(None, b, [])]


@pytest.mark.parametrize("texts", [{"it": "- (not run)", "omega": "2"}, {"status": "not run"}, {"it": "-", "res": ""}])
def test_a_row_that_says_nothing_may_be_there_or_not(texts):
    empty, a = line(**texts), line(it="5")
    assert differences([empty], []) == differences([], [empty]) == []
    assert [each.expected for each in differences([empty], [a])] == [a]
    assert [each.expected for each in differences([line(it="6")], [empty, a])] == [a]


@pytest.mark.parametrize(
    ("more", "found"), [({"omega": "2"}, []), ({"omega": "3"}, [Flaw.ENTRIES]), ({"it": "6"}, [Flaw.ENTRIES])]
)
def test_a_table_may_show_more_of_the_records(more, found):
    further = [line(omega="2", it="6")]
    assert flaws(outputs.faults_of_results([line(**{"it": "5"} | more)], [line(it="5")], further)) == found


@pytest.mark.parametrize(
    ("name", "ours", "shown", "false"),
    [
        ("it", "5! 6", "5! 6", ""),
        ("it", "5! 6", "5 6", ""),
        ("it", "5! 6", "5 6!", "B"),
        ("it", "5! 6", "5! 6!", "B"),
        ("it", "5! 5!", "5 5!", ""),
        ("it", "5 6!", "5! 6!", "A"),  # A solves fewer instances
        ("it", "5 6", "5! 6", ""),
        ("it", "5 6", "5! 6!", "B"),
        ("it", "5† 6", "5†! 6!", "A"),
        ("cpu", "1.0! 1.1!", "1.0! 1.1", ""),
        ("cpu", "1.0! 1.1!", "1.0 1.1!", "B"),
        ("cpu", "1.0! 1.3", "1.0! 1.3!", ""),
        ("cpu", "1.0! 1.31", "1.0! 1.31!", "B"),
        ("cpu", "1.0! 1.5!", "1.0! 1.5!", ""),  # within the noise
        ("cpu", "0.9 1.0!", "0.9! 1.0!", "A"),
        ("res", "1e-8 2e-8", "1e-8 2e-8!", "B"),
    ],
)
def test_bold_type(name, ours, shown, false):
    def lines(texts):
        return [
            line(n="9", **{name: "0.1"}),
            *(line(label, **{name: text}) for label, text in zip("AB", texts.split(), strict=True)),
        ]

    faults = outputs.faults_of_results(lines(shown), lines(ours), [])
    assert [(flaw, each.title, heading) for flaw, each, heading in faults] == [
        (Flaw.BOLD, label, name) for label in false
    ]


def test_in_a_table_of_a_parameter_each_method_has_its_own_best():
    ours = [
        line(omega="1", it="5!"),
        line(omega="2", it="6"),
        line("B", omega="1", it="8"),
        line("B", omega="2", it="7!"),
    ]
    assert outputs.faults_of_results(ours, ours, []) == []
    assert flaws(outputs.faults_of_results([ours[0], line(omega="2", it="6!"), *ours[2:]], ours, [])) == [Flaw.BOLD]


@pytest.mark.parametrize(("ours", "shown", "found"), [("6!", "6!", []), ("6", "6!", []), ("6!", "6", [Flaw.NO_MARK])])
def test_beside_the_paper_bold_type_marks_a_difference(ours, shown, found):
    paper = line(tag="paper", it="5")
    assert (
        flaws(outputs.faults_of_results([paper, line(tag="ours", it=shown)], [paper, line(tag="ours", it=ours)], []))
        == found
    )


@pytest.mark.parametrize(
    ("tag", "it", "is_true"),
    [
        ("ours,own", "4", True),
        ("ours,own", "6", True),
        ("ours,own", "5", False),
        ("paper", "5", True),
        ("paper", "4", False),
    ],
)
def test_a_table_that_mixes_several(tag, it, is_true):
    ours = [line(it="4"), line(tag="paper", it="5"), line(tag="ours", it="6")]
    assert (outputs.faults_of_mixed_results([line(tag=tag, it=it)], ours) == []) is is_true
    assert outputs.faults_of_mixed_results([line("B", tag, it=it)], ours)
    assert outputs.is_mixed([ours[0], line(tag=tag)], ours) is (tag != "paper")
    assert not outputs.is_mixed([line(tag=tag), line(tag="mine")], ours)


@pytest.mark.parametrize(
    ("name", "shown", "ours", "is_true"),
    [
        ("noisy", "False", "True", True),
        ("reproduces", "False", "True", True),
        ("consistent", "False", "True", True),
        ("ruled_out", "False", "True", True),
        ("reproduces", "", "False", True),
        ("reproduces", "True", "False", False),
        ("consistent", "True", "", False),
        ("ruled_out", "True", "False", False),
        ("solved", "2", "1", True),
        ("solved", "0", "1", False),
        ("spread", "0.1", "0.2", False),
        ("spread", None, "0.2", True),
        ("it", None, "5", False),
    ],
)
def test_a_column_of_the_stored_results(name, shown, ours, is_true):
    others = {"status": "converged", "instances": "2"}
    theirs = line(**others, **({} if shown is None else {name: shown}))
    assert (outputs.faults_of_stored_results([theirs], [line(**others, **{name: ours})]) == []) is is_true


def test_a_failure_is_never_counted_as_solved():
    shown, ours = (line(status="diverged", instances="1", solved=solved) for solved in "10")
    assert outputs.faults_of_stored_results([shown], [ours])


@pytest.mark.parametrize(
    ("name", "shown", "ours", "ratio", "is_true"),
    [
        ("Verdict", "undecided", "holds", "", True),
        ("Verdict", "holds", "holds in part", "", False),
        ("Verdict", "holds in part", "does not hold", "", False),
        ("Verdict", "is proved", "holds in part", "", False),
        ("Verdict", "IT: holds; CPU: not tested", "IT: holds; CPU: undecided", "", True),
        ("Verdict", "IT: holds; CPU: holds", "IT: holds; CPU: undecided", "", False),
        ("Verdict", "holds", "IT: holds; CPU: undecided", "", False),
        ("Verdict", "fails", "undecided", "", True),
        ("Verdict", "does not hold", "undecided", "", True),
        ("Verdict", "is proved", "holds", "", True),
        ("Verdict", "IT: holds in part", "IT: holds in part; CPU: fails", "", True),
        ("Less time", "undecided", "A", "0.5", True),
        ("Less time", "neither", "A", "0.5", True),
        ("Less time", "A", "undecided", "1.00", True),
        ("Less time", "B", "undecided", "1.00", True),
        ("Less time", "A", "B", "0.9", False),
        ("Less time", "A", "undecided", "0.9", True),
        ("Less time", "B", "undecided", "0.9", False),
        ("Less time", "B", "undecided", "1.1", True),
        ("Less time", "A", "undecided", "1.1", False),
        ("Less time", "A", "undecided", "-", False),
        ("CPU ratio", "0.75 (0.1-0.2)", "0.80 (0.79-0.81)", "", True),
        ("CPU ratio", "0.85", "0.80 (0.79-0.81)", "", True),
        ("CPU ratio", "0.70", "0.80 (0.79-0.81)", "", False),
        ("CPU ratio", "0.90", "0.80 (0.79-0.81)", "", False),
        ("CPU ratio", "0.70", "0.80 (0.65-0.95)", "", True),
        ("CPU ratio", "0.70", "-", "", False),
        ("CPU ratio", "-", "0.80", "", True),
        ("Limit", "another solution", "far from z*", "", True),
        ("Limit", "z*", "another solution", "", False),
        ("Limit", "another solution", "not always solved", "", False),
        ("Cells", "10", "9", "", False),
    ],
)
def test_a_column_of_the_findings(name, shown, ours, ratio, is_true):
    others = {"Rival": "B", "CPU ratio": ratio}
    theirs = line(**others | {name: shown, "Old": "1"})
    assert (outputs.faults_of_findings([theirs], [line(**others | {name: ours, "New": "2"})], False) == []) is is_true


@pytest.mark.parametrize("may_have_other_rows", [False, True])
def test_other_rows_of_the_findings(may_have_other_rows):
    a, b = line(Value="1"), line("B", Value="2")
    assert len(outputs.faults_of_findings([a], [b], may_have_other_rows)) == (0 if may_have_other_rows else 2)
    assert outputs.faults_of_findings([a, line(Value="3")], [a], may_have_other_rows)


def test_a_figure_has_whole_curves_only():
    first, second = [line(n=n, it=n) for n in "12"], [line("B", n=n, it=n) for n in "12"]
    curves = [first, second, first + second]
    assert outputs.has_whole_curves(first, curves) and outputs.has_whole_curves(second + first, curves)
    for shown in ([], first[:1], first + second[:1], first + first[:1], [first[0], line(n="2", it="3")]):
        assert not outputs.has_whole_curves(shown, curves)


def test_the_data_of_a_figure():
    ours, other = line(it="5"), line(it="6")
    assert outputs.faults_of_figure([ours], [ours]) == []
    assert outputs.faults_of_figure([other], [ours]) == [(Flaw.ENTRIES, Difference(other, ours, ["it"]))]


@pytest.mark.parametrize("name", ["error", "inner", "solves", "factorizations", "", "omega"])
def test_bold_type_is_judged_where_less_is_better(name):
    ours = [line(**{name: "1"}), line("B", **{name: "2"})]
    shown = [ours[0], line("B", **{name: "2!"})]
    assert flaws(outputs.faults_of_results(shown, ours, [])) == ([] if name == "omega" else [Flaw.BOLD])


def test_a_row_that_was_added_has_no_bold_type_to_judge():
    ours = line(it="5!")
    assert flaws(outputs.faults_of_results([ours, line("B", it="6!")], [ours], [])) == [Flaw.ENTRIES]


def test_only_a_number_needs_the_mark_of_a_difference():
    ours = line(paper="5", it="6!", res="-!")
    shown = line(paper="5", it="6", res="-")
    assert outputs.faults_of_results([shown], [ours], []) == [(Flaw.NO_MARK, shown, "it")]


def test_where_an_entry_of_a_mixed_table_comes_from():
    plain, tagged = line(it="4"), line(tag="ours", it="6")

    def sources_of_faults(shown):
        faults = outputs.faults_of_mixed_results([shown], [plain, tagged])
        assert all(difference.shown is shown for _, difference in faults)
        return [(difference.expected, difference.headings) for _, difference in faults]

    assert sources_of_faults(line(tag="ours", it="4")) == [(tagged, ["it"])]
    assert sources_of_faults(line(tag="ours,own", it="5")) == [(plain, ["it"])]
    assert sources_of_faults(line(tag="ours", res="1")) == [(None, ["res"])]
    assert sources_of_faults(line(tag="ours", res="-")) == []
    assert not outputs.is_mixed([plain], [tagged])
    assert not outputs.is_mixed([tagged], [plain])


@pytest.mark.parametrize("name", ["n", "method", "res", "cpu", "status"])
def test_the_stored_results_need_each_essential_column(name):
    ours = line(it="5")
    ours.texts[name] = "1"
    assert flaws(outputs.faults_of_stored_results([line(it="5")], [ours])) == [Flaw.ENTRIES]
