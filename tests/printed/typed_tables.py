"""Random results, typed as authors type them. This shares no code with the reader."""

from decimal import Decimal
from itertools import product

LABELS = ["MN", "SSMN", "Picard", "GN-2"]
HEADINGS = {
    "omega": [r"$\omega$", r"$\omega_{\rm opt}$", r"$\omega_\mathrm{exp}$", r"$\omega^*$"],
    "it": ["IT", "Iter.", "Iterations", r"\# iter"],
    "cpu": ["CPU", "Time", "CPU (s)", "CPU [ms]", "Time/ms"],
    "res": ["RES", "Res.", "RSE", r"RES ($\times 10^{-8}$)"],
}
PLAIN = {r"$\omega$": "ω", r"$\omega_{\rm opt}$": "ω_opt", r"$\omega_\mathrm{exp}$": "omega_exp", r"$\omega^*$": "ω*"}
PLAIN |= {r"\# iter": "iter", r"RES ($\times 10^{-8}$)": "RES (×10⁻⁸)"}
SHAPES = [  # what labels the rows, and what labels the columns
    (("method", "quantity"), ("size",)),
    (("size", "quantity"), ("method",)),
    (("size",), ("method", "quantity")),
    (("size",), ("quantity", "method")),
    (("method",), ("size", "quantity")),
    (("size", "method"), ("quantity",)),
    (("method", "size"), ("quantity",)),
]


class Typed:
    """`results` has the values by label and m, and `text` is the table."""

    def __init__(self, rng, suffix):
        self.rng, self.is_latex = rng, suffix == "tex"
        quantities = [name for name in HEADINGS if name == "it" or rng.random() < 0.7]
        self.axes = {
            "method": rng.sample(LABELS, rng.randint(2, 3)),
            "size": rng.sample([8, 10, 16, 32, 100], rng.randint(2, 3)),
            "quantity": quantities,
        }
        self.headings = {name: rng.choice(forms) for name, forms in HEADINGS.items()}
        sizes = ["${m}^2$", r"${m}\times{m}$", "$n={n}$"] if self.is_latex else ["{m}²", "{m}×{m}", "n = {n}"]
        self.size_form = rng.choice(sizes)
        self.results = {key: self._result(quantities) for key in product(self.axes["method"], self.axes["size"])}
        rows = self._rows(
            *rng.choice(SHAPES), has_one_header=suffix == "md" or (suffix == "csv" and rng.random() < 0.5)
        )
        self.text = {"tex": self._latex, "md": self._markdown, "csv": self._csv}[suffix](rows)

    def _result(self, quantities):
        rng = self.rng
        values = {
            "omega": Decimal(rng.randint(1, 300)) / 10,
            "it": Decimal(rng.randint(1, 3000)),
            "cpu": Decimal(rng.randint(1, 99999)) / 10000,
            "res": Decimal(rng.randint(101, 999)).scaleb(-10),
        }
        if rng.random() < 0.15:
            values |= {"it": None, "cpu": None, "res": None}
        return {name: values[name] for name in quantities}

    def _entry(self, name, value):
        rng, heading = self.rng, self.headings[name]
        if value is None:
            signs = ["--", r"\ding{55}", "NC", "$>500$", "$>10^4$"] if self.is_latex else ["–", "✗", "NC", ">500"]
            return rng.choice(signs if name == "it" else signs[:1])
        if name == "res" and "10" in heading:
            return f"{value.scaleb(8):f}"
        if name == "res":
            digits = f"{value.scaleb(8):f}"
            forms = [r"${}\times10^{{-8}}$", r"\num{{{}e-8}}", r"\e{{{}}}{{-8}}"] if self.is_latex else ["{}×10⁻⁸"]
            return rng.choice([*forms, "{}e-08", "{}E-8", "{}(-8)"]).format(digits)
        if name == "cpu":
            text = f"{value * 1000 if 'ms' in heading else value:f}"
            return rng.choice([text, rf"${text} \pm 0.02$" if self.is_latex else f"{text} ± 0.02"])
        return rng.choice([str(value), f"{value}(11)"]) if name == "it" else str(value)

    def _label(self, axis, value):
        if axis == "size":
            return self.size_form.format(m=value, n=value**2)
        if axis == "quantity":
            return self.headings[value] if self.is_latex else PLAIN.get(self.headings[value], self.headings[value])
        return value

    def _rows(self, down, across, has_one_header):
        corner = [{"method": "Method", "size": self.rng.choice(["n", "DoF"]), "quantity": ""}[axis] for axis in down]
        if has_one_header and across[-1] != "quantity":
            across = across[::-1]
        columns = list(product(*(self.axes[axis] for axis in across)))
        inner = len(self.axes[across[-1]])
        header = [[self._label(axis, column[level]) for column in columns] for level, axis in enumerate(across)]
        if has_one_header:
            header = [[" ".join(texts) for texts in zip(*header, strict=True)]]
        elif len(header) == 2 and self.is_latex:
            header[0] = [rf"\multicolumn{{{inner}}}{{c|}}{{{text}}}" for text in header[0][::inner]]
        elif len(header) == 2:
            header[0] = [text if k % inner == 0 else "" for k, text in enumerate(header[0])]
        level_of_corner = self.rng.randrange(len(header))
        rows = [[*(corner if k == level_of_corner else [""] * len(down)), *row] for k, row in enumerate(header)]
        self.header_rows = len(rows)

        group = len(self.axes[down[-1]])
        style = self.rng.choice(["top", "middle", "each", "multirow"] if self.is_latex else ["top", "each"])
        for index, labels in enumerate(product(*(self.axes[axis] for axis in down))):
            stubs = [self._label(axis, label) for axis, label in zip(down, labels, strict=True)]
            if len(down) == 2 and style != "each":
                stubs[0] = rf"\multirow{{{group}}}{{*}}{{{stubs[0]}}}" if style == "multirow" else stubs[0]
                stubs[0] = stubs[0] if index % group == (group // 2 if style == "middle" else 0) else ""
            places = [dict(zip((*down, *across), (*labels, *column), strict=True)) for column in columns]
            values = [(at["quantity"], self.results[at["method"], at["size"]][at["quantity"]]) for at in places]
            rows.append([*stubs, *(self._entry(*value) for value in values)])
        self.group = group
        return rows

    def _latex(self, rows):
        rng = self.rng
        margin, rule = rng.choice(["", "& "]), rng.choice([r"\hline", r"\midrule", r"\cmidrule(lr){2-3}", ""])
        begin, end = rng.choice(
            [
                (r"\begin{tabular}{l|*{20}{c}}", r"\end{tabular}"),
                (r"\begin{tabular*}{\textwidth}{@{\extracolsep{\fill}}lS[table-format=1.2]}", r"\end{tabular*}"),
                (r"\resizebox{\linewidth}{!}{\begin{tabular}[t]{@{}lr@{}}", r"\end{tabular}}"),
            ]
        )
        looks = ["{}"] * 4 + [r"\textbf{{{}}}", r"\underline{{{}}}", r"{{\bf {}}}", r"\best{{{}}}", "{} % 99\n"]
        lines = [r"\newcommand{\e}[2]{$#1\cdot10^{#2}$}\def\best#1{\textcolor{red}{#1}}", r"\begin{table}", begin]
        for index, row in enumerate(rows):
            if index >= self.header_rows:
                row = [*row[:2], *(rng.choice(looks).format(text) for text in row[2:])]
                lines.append(rule if (index - self.header_rows) % self.group == 0 else "")
            lines.append(margin + " & ".join(row) + rng.choice([r"\\", r" \\[2pt]", r"\tabularnewline"]))
            lines.append(rng.choice(["", "", r"% MN & 1 & 2 \\", r"\iffalse MN & 1 & 2 \\ \fi"]))
        return "\n".join([*lines, end, r"\caption{Results}\end{table}"])

    def _markdown(self, rows):
        rows = [rows[0], ["---"] * len(rows[0]), *rows[1:]]
        return "".join(f"| {' | '.join(row)} |\n" for row in rows)

    def _csv(self, rows):
        delimiter = self.rng.choice(",;\t")
        return "".join(delimiter.join(row) + "\n" for row in rows)
