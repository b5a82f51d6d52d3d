"""A printed parameter is replayed, what is not read is named, and a run keeps no words of a manuscript."""

from pathlib import Path

import pytest
from test_manuscripts import table, verify  # noqa: F401

# MN takes 18 steps at ω = 3, and 11 at ω = 5. Picard takes 73, with RES 8.24e-08.
STUDY = """tables: {example: 1, mu: 4%s}
sizes: 4
methods: [{name: mn, omega: 3}, picard, {name: msor, omega: 6, parameters: {alpha: 1.1}}]
published: {file: paper.tex}
"""
AGREES = "1 of 1 cell agrees"
MN = ["Method & IT", "MN & 11"]
PICARD = table(["Method & IT", "Picard & 73"])
TABU = r"\begin{table}\caption{More}\begin{tabu}{ll}Method & IT\\ Picard & 99\end{tabu}\end{table}"


def with_note(note):
    return table(MN).replace(r"\end{table}", note + r"\end{table}")


def with_res(res, caption="Results", it=73):
    return table(["Method & IT & RES", f"Picard & {it} & {res}"], caption)


CASES = {
    "pair": (table([r"Method & $(\omega,\alpha)$ & IT", "MSOR & (2, 0.5) & 19"]), 0, "3 were checked"),
    "half a pair": (table([r"Method & $(\omega,\alpha)$ & IT", "MSOR & 2 & 20"]), 1, "not one value for each"),
    "vector": (table(["Method & $x^{(0)}$ & IT", r"Picard & $(9,\dots,9)^T$ & 73"]), 1, "its x^(0) is not read"),
    "word before": (table(["Method & Start & IT", "Picard & ones & 73"]), 1, "Not checked: 1"),
    "word after": (table(["Method & IT & Start", "Picard & 73 & ones"]), 1, "its Start is not read"),
    "remark": (table(["Method & Remark & IT & Note", "Picard & slow & 73 & 2nd best"]), 0, AGREES),
    "equation in a remark": (table(["Method & IT & Remark", r"MN & 11 & $\omega=5$"]), 1, "Remark is not read"),
    "shift in a caption": (table(MN, r"With $\Omega=5I$ and $\mu=4$"), 0, AGREES),
    "shift in a label": (table(["Method & IT", r"MN ($\Omega=5I$) & 11"]), 0, AGREES),
    "shift in a column": (table([r"Method & $\Omega$ & IT", "MN & $5I_n$ & 11"]), 0, AGREES),
    "shift in a last column": (table([r"Method & IT & $\Omega$", "MN & 11 & $5I$"]), 0, AGREES),
    "other shift": (table(MN, r"With $\Omega=5D$"), 1, "omega in its caption or its note is not read"),
    "note": (with_note(r"\par Here $\omega=5$."), 0, AGREES),
    "note on a method": (with_note(r"MSOR has $\omega=5$."), 1, "its note is not read"),
    "hidden equation": (table(MN, r"Results \added{at $\omega=5$}"), 1, "an equation that is not read"),
    "footnote": (table(MN, r"Results\footnote[2]{At $\omega=5$.}"), 1, "an equation that is not read"),
    "footnote of a method": (table(["Method & IT", r"MN\footnote{$\omega=5$} & 11"]), 1, "Not checked: 1"),
    "footnote in words": (table(MN, r"At $\omega=5$\footnote{As in the text.}"), 0, AGREES),
    "start": (table(MN, r"$\omega=5$ and $x^{(0)}=(9,\dots,9)^T$"), 0, "has an equation that is not used"),
    "other setting": (table(MN, r"$\omega=5$, $\tau=0.3$"), 0, "has an equation that is not used"),
    "tabu": (PICARD + TABU, 1, "it may hold results: paper.tex:5"),
    "no quantity": (PICARD + table(["$n$ & Picard", "16 & 99"]), 1, "it may hold results: paper.tex:5"),
    "other table": (PICARD + table(["Sign & Means", "A & matrix"]), 0, "stands for Table 2"),
    "unit": (with_res("8.24", "RES in units of $10^{-8}$"), 0, "2 were checked"),
    "unclear unit": (with_res("8.24", "Residuals are scaled by $10^{8}$"), 1, "may be its unit"),
    "RES of a failure": (with_res("1e+9", it="$>50$"), 0, "agrees with the published IT."),
    "count in CPU": (table(["Method & CPU & RES", "Picard & 0.01 (99) & 8.24e-8"]), 1, "a count or an exponent"),
    "order": (with_res("$10^{-7}$"), 0, "2 were checked"),
    "false order": (with_res("$10^{-6}$"), 1, "1 differs"),
    "one digit": (with_res("1e-7"), 1, "1 differs"),
    "raised exponent": (with_res("$8.24e^{-8}$"), 0, "2 were checked"),
    "footnote mark": (with_res(r"8.24e-8\footnotemark[1]"), 0, "2 were checked"),
    "slash": (table([r"Method & $\alpha$ & IT & $\beta$", "MN & / & 18 & /"]), 0, AGREES),
    "NI": (table(["Method & NI & RES", "Picard & 73 & 8.24e-8"]), 0, "2 were checked"),
    "k": (table(["Method & $k$ & RES", "Picard & 73 & 8.24e-8"]), 0, "2 were checked"),
    "k beside IT": (table(["Method & $k$ & IT & RES", "Picard & 2 & 73 & 8.24e-8"]), 1, "Picard has no k"),
}


@pytest.mark.parametrize("case", CASES)
def test_it_is_replayed_or_named(verify, case):  # noqa: F811
    manuscript, status, text = CASES[case]
    found, output = verify(manuscript, STUDY % "")
    assert (found, text in output) == (status, True), output


def test_the_equations_of_a_caption_that_are_used_get_no_note(verify):  # noqa: F811
    status, output = verify(table(MN, r"Example 1 with $\mu=4$, $n=16$ and $\Omega=5I$"), STUDY % "")
    assert (status, "not used" in output) == (0, False), output


def test_a_multiple_of_the_identity_is_not_replayed_with_another_shift(verify):  # noqa: F811
    config = (STUDY % "").replace("omega: 3", "omega: 3, parameters: {shift: diagonal}")
    status, output = verify(table(MN, r"$\Omega=5I$"), config)
    assert (status, "the shift of MN is not the identity" in output) == (1, True), output


def test_a_table_that_is_not_read_keeps_its_number(verify):  # noqa: F811
    status, output = verify(PICARD + TABU, STUDY % ", printed: [1, 2]")
    assert (status, "the table is not read" in output) == (1, True), output
    assert verify(PICARD + TABU, STUDY % ", printed: 1")[0] == 0


def test_a_run_keeps_no_words_of_a_table(run):
    rows = [
        "Method & IT & Remark & Opinion",
        "Picard & 73 & secret & ",
        r"MN\todo{secret} & 18 \todo{secret} & & ",
        "MN & 18 secret & & ",
        "MSOR & 20 & & secret",
    ]
    manuscript = table(rows, r"A secret \todo{secret}, x = secret words")
    Path("paper.tex").write_text(manuscript.replace(r"\end{table}", r"A secret.\end{table}"))
    assert "1 of 1 cell matches" in run(STUDY % "")[1]
    assert Path("out/inputs/paper.tex.json").is_file()
    assert not [path for path in Path("out").rglob("*") if path.is_file() and b"secret" in path.read_bytes()]
