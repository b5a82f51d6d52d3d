"""Tables of any shape are read by their headings."""

import random
from decimal import Decimal
from math import isqrt

import pytest
from typed_tables import Typed

from gavebench.config.schema import Config
from gavebench.printed.pairing import read_published

CONFIG = Config(tables={"example": 1, "mu": 4}, methods=["mn", "ssmn"])


@pytest.fixture
def read(tmp_path):
    def read(text, name="paper.tex"):
        (tmp_path / name).write_text(text, "utf-8")
        return read_published(tmp_path / name, CONFIG)

    return read


def tabular(rows, caption=""):
    lines = "".join(row.strip() + " \\\\\n" for row in rows.split(";;"))
    return f"\\begin{{table}}\\caption{{{caption}}}\\begin{{tabular}}{{l}}\n{lines}\\end{{tabular}}\\end{{table}}"


def summary(row):
    """Such as "MN n=100 it=5"."""
    values = {
        "n": row.n,
        "m": row.size,
        "side": row.side,
        **row.settings,
        **row.values.model_dump(include={"it", "res", "cpu"}),
    }
    words = [row.method, *row.titles, *row.names, *(f"{name}={value}" for name, value in values.items() if value)]
    return " ".join(filter(None, [*words, row.values.failed and "failed"]))


@pytest.mark.parametrize("suffix", ["tex", "md", "csv"])
def test_random_results_in_random_shapes_and_spellings_are_read_back_exactly(read, suffix):
    for seed in range(50):
        typed = Typed(random.Random(seed), suffix)
        published = read(typed.text, f"paper.{suffix}")
        found = {}
        for row in published.rows:
            (label,) = filter(None, [row.method, *row.names])
            texts = row.values.model_dump(include={"it", "res", "cpu"}) | {"omega": row.settings.get("omega")}
            values = {name: None if text is None else Decimal(str(text)) for name, text in texts.items()}
            found[label, row.side or isqrt(row.n)] = {name: values[name] for name in typed.axes["quantity"]}
            assert row.values.failed == (values["it"] is None)
            for name in ("it", "omega"):
                if values[name] is not None:
                    line = int(row.values.sources[name].place.partition(":")[2])
                    assert str(values[name]) in typed.text.split("\n")[line - 1]
        assert (found, published.doubts) == (typed.results, []), typed.text
        assert len(published.rows) == len(typed.results)


@pytest.mark.parametrize(
    ("rows", "caption", "expected"),
    [
        (r"Method & $n$ & 100 & 400;; MN & IT & 5 & 6", "", "MN n=100 it=5; MN n=400 it=6"),
        (r"& & \multicolumn{2}{c}{$m$};; Method & & 10 & 20;; MN & IT & 5 & 6", "", "MN m=10 it=5; MN m=20 it=6"),
        (r"\diagbox{Method}{n} & 100 & 400;; MN & 5 & 6", "Iteration counts", "MN n=100 it=5; MN n=400 it=6"),
        (r"$n$ & MN & SSMN;; 100 & 5 & 6", r"Steps at the best $\omega$", "MN n=100 it=5; SSMN n=100 it=6"),
        (r"$n$ & MN;; 100 & 5 (0.25)", "IT (CPU)", "MN n=100 it=5 cpu=0.25"),
        (r"$\omega$ & 4 & 4.5;; IT & 5 & 6", "MN for $n = 10^2$", "n=100 omega=4 it=5; n=100 omega=4.5 it=6"),
        (r"$\omega$ & $n=9$;; 4 & 5;; 4.5 & 6", "IT", "n=9 omega=4 it=5; n=9 omega=4.5 it=6"),
        (r"n & IT & n & IT;; 4 & 5 & 9 & 6", "", "n=4 it=5; n=9 it=6"),
        (r"n & IT & $\omega(A)$;; 4 & 5 & 0.7", "", "n=4 ω(A)=0.7 it=5"),
        (r"n & IT / RES;; 4 & 5 / 1e-8", "", "n=4 it=5 res=1e-8"),
        (r"n & IT(MN) & IT(SSMN);; 4 & 5 & 6", "", "MN n=4 it=5; SSMN n=4 it=6"),
        (r"n & IT & CPU;; & & (ms);; 4 & 5 & 20", "", "n=4 it=5 cpu=0.020"),
        (r"n & IT & CPU;; 4 & 5 & 20", "Times in milliseconds", "n=4 it=5 cpu=0.020"),
        (r"n & \multicolumn{2}{c}{IT};; & outer & inner;; 4 & 5 & 20", "", "n=4 inner=20 it=5"),
        (r"n & IT & RES;; 4 & \multicolumn{2}{c}{diverged}", "", "n=4 failed"),
        (r"Method & Parameters & IT;; MN & $\omega=2,\ \alpha=0.5$ & 5", "", "MN omega=2 alpha=0.5 it=5"),
        (r"Method & IT;; MN ($\omega=2$) & 5", "", "MN omega=2 it=5"),
        (r"n & $\omega$ & Method & IT;; 4 & 2 & MN & 5;; & & SSMN & 6", "",
         "MN n=4 omega=2 it=5; SSMN n=4 omega=2 it=6"),
        (r"Method & $\omega$ & IT;; MN & 2 & 5;; GN & & 6", "", "MN omega=2 it=5; GN it=6"),
        (r"& & MN & & & SSMN &;; n & $\omega$ & IT & RES & $\omega$ & IT & RES;; 4 & 1 & 2 & 3 & 4 & 5 & 6", "",
         "MN n=4 omega=1 it=2 res=3; SSMN n=4 omega=4 it=5 res=6"),
        (r"n & IT;; \multicolumn{2}{c}{$\mu=4$};; 4 & 5;; \multicolumn{2}{c}{$\mu=-1$};; 4 & 6", "",
         "n=4 mu=4 it=5; n=4 mu=-1 it=6"),
        (r"Method & n & 4;; MN & IT & 5;; Method & n & 9;; MN & IT & 6", "", "MN n=4 it=5; MN n=9 it=6"),
        (r"& \multicolumn{2}{c}{MN};; n & IT & CPU;; 4 & 5 & 1.0;; & \multicolumn{2}{c}{SSMN};; 4 & 6 & 2.0", "",
         "MN n=4 it=5 cpu=1.0; SSMN n=4 it=6 cpu=2.0"),
        (r"Method & & $2^2$;; MN & $\omega$ & 1;; & IT & 5;; & $\omega$ & 2;; & IT & 6", "",
         "MN n=4 omega=1 it=5; MN n=4 omega=2 it=6"),
        (r"Method & & $2^2$;; & IT & 5;; \multirow{-2}{*}{MN} & RES & 1", "", "MN n=4 it=5 res=1"),
        (r"n & \begin{tabular}{c}CPU\\(ms)\end{tabular} & \makecell{No. of\\steps};; 4 & 2 & 5", "",
         "n=4 it=5 cpu=0.002"),
    ],
)  # fmt: skip
def test_a_shape(read, rows, caption, expected):
    published = read(tabular(rows, caption))
    assert ("; ".join(map(summary, published.rows)), published.doubts) == (expected, [])


@pytest.mark.parametrize(
    ("heading", "text", "expected"),
    [
        ("IT", "1{,}200", "it=1200"),
        ("IT", r"1\,200", "it=1200"),
        ("IT", "11(11)", "in brackets=11 it=11"),
        ("IT (inner)", "11 (25)", "inner=25 it=11"),
        ("IT", r"$12.5 \pm 0.4$", "it=12.5"),
        ("IT", r"12$^*$", "it=12"),
        (r"IT ($\times 10^3$)", "1.2", "it=1.2e+3"),
        ("RES", r"$10^{-8}$", "res=1.E-8"),
        ("RES", "6.2D-08", "res=6.2e-08"),
        ("RES", r"$(6.2 \pm 0.1)\times 10^{-8}$", "res=6.2e-8"),
        (r"RES ($\times 10^{-8}$)", "6.20", "res=6.20e-8"),
        (r"RES ($\times 10^{-8}$)", "10.0", "res=0.000000100"),
        (r"CPU [\si{\milli\second}]", "12.5", "cpu=0.0125"),
        ("CPU", r"\SI{12}{\milli\second}", "cpu=0.012"),
        *(("IT", text, "failed") for text in ["--", "-", r"$\times$", r"\xmark", "NC", "Fail", "$>10^4$", r"$\dag$"]),
    ],
)
def test_a_spelling(read, heading, text, expected):
    (row,) = read(tabular(f"n & {heading};; 4 & {text}")).rows
    assert summary(row) == f"n=4 {expected}"


@pytest.mark.parametrize(
    ("rows", "line", "cause"),
    [
        (r"n & IT & RES;; 4 & 5 & 1.1.4579", 3, "not a number"),
        (r"n & IT & RES;; 4 & 5 & \mine{3}", 3, r"\\mine"),
        (r"n & IT & RES;; 4 & 5 & $6.2 \pm 0.1\times10^{-8}$", 3, "not a number"),
        (r"n & IT & RES;; 4 & 5 & \textcolor{white}{1}1", 3, "not a number"),
        (r"n & IT & RES $\times 10^8$;; 4 & 5 & 6.2", 3, "not clear what"),
        (r"n & IT & RES ($\times 10^{-8}$);; 4 & 5 & 6.2e-8", 3, "has an exponent"),
        (r"n & RES & IT ($10^{-6}$);; 4 & 1e-8 & 5", 3, "not clear what"),
        (r"n & RES & IT & Iter.;; 4 & 1e-8 & 5 & 6", 3, "another it"),
        (r"n & IT;; 4 & 5 & 6", 3, "no heading"),
        (r"n & IT;; 4 & 5;; 4.5 & 6", 4, "not a whole number"),
        (r"Method & & 4 & $3^2$;; MN & IT & 5 & 6", 3, "what the heading 4 is"),
        (r"Method & & $2^2$;; & IT & 5;; MN & RES & 1;; & CPU & 1;; GN & IT & 2", 3, "which label"),
    ],
)
def test_what_could_mean_two_things_is_named_with_its_line(read, rows, line, cause):
    doubt = read(tabular(rows)).doubts[0]
    assert doubt.place == f"paper.tex:{line}"
    assert cause in doubt.cause


def test_a_row_whose_parameter_is_not_read_is_not_replayed(read):
    (row,) = read(tabular(r"Method & & $2^2$;; MN & $\omega$ & 4..3;; & IT & 5")).rows
    assert row.fault == "its omega is not read"
