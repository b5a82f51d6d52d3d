"""LaTeX that pdflatex compiles with its standard packages. The output is ASCII."""

import re
import unicodedata
from dataclasses import replace

from gavebench.report.document import Block, Bullets, Heading, Marked, Paragraph, Picture, Sheet, unfolded

_SYMBOLS = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    **{character: f"{{{character}}}" for character in "[]*"},  # or a row could start an argument of \\
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "†": r"$^\dagger$",
    "`": r"\textasciigrave{}",
    '"': r"\texttt{\char34}",
    **dict(zip("–—‘’“”", ["--", "---", "`", "'", "``", "''"], strict=True)),
    **dict(zip("ßøØæÆłŁ", [r"\ss{}", r"\o{}", r"\O{}", r"\ae{}", r"\AE{}", r"\l{}", r"\L{}"], strict=True)),
    **dict(zip("−×≤≥²³µ", ["$-$", r"$\times$", r"$\le$", r"$\ge$", "$^2$", "$^3$", r"$\mu$"], strict=True)),
    **{
        letter: f"$\\{name.capitalize() if letter.isupper() else name}$"
        for letter in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"
        for name in [unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")]
    },
}
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327", "`'^~=u.\"rHvc", strict=True)
)
_PIECES = re.compile(
    r"(?P<exp>[α-ξπρσ-ω])_exp|(?P<greek>[α-ξπρσ-ω]) = (?P<value>−?\d++(\.\d+)?+)(?!e)|(?P<base>\d+)²|--|."
)
_MOST_ROWS = 45
_WIDEST_UNSCALED = 85  # characters
_FLOATS_BETWEEN_BREAKS = 12
_PREAMBLE = r"""\documentclass{article}
\usepackage[margin=2cm]{geometry}
\usepackage{array,booktabs,graphicx,longtable}
\begin{document}
"""


def escape(text: str) -> str:
    escaped = _PIECES.sub(_piece, unicodedata.normalize("NFC", " ".join(text.split())))
    return rf"\textbf{{{escaped}}}" if isinstance(text, Marked) else escaped


def table(sheet: Sheet) -> str:
    if len(sheet.rows) > _MOST_ROWS:  # a float cannot break across pages
        first, *rest = _pages(sheet)
        later = (replace(sheet, groups=groups, caption=f"{sheet.caption} (continued)") for groups in rest)
        return "\\addtocounter{table}{-1}\n".join(map(table, [replace(sheet, groups=first), *later]))
    tabular = f"\\begin{{tabular}}{{{'l' * len(sheet.header)}}}\n{_ruled(sheet)}\\end{{tabular}}"
    widths = [max(map(len, column)) + 2 for column in zip(sheet.header, *sheet.rows, strict=True)]
    if max(sum(widths), sum(len(text) + 2 for text, _ in sheet.spans)) > _WIDEST_UNSCALED:
        tabular = f"\\resizebox{{\\linewidth}}{{!}}{{%\n{tabular}}}"
    caption = f"\\caption{{{escape(sheet.caption)}}}\n\\smallskip"
    return f"\\begin{{table}}[!htbp]\n\\centering\n{caption}\n{tabular}\n\\end{{table}}\n"


def _pages(sheet: Sheet) -> list[list[list[list[str]]]]:
    pages: list[list[list[list[str]]]] = [[]]
    for group in sheet.groups:
        for first in range(0, len(group), _MOST_ROWS):
            piece = group[first : first + _MOST_ROWS]
            if sum(map(len, pages[-1])) + len(piece) > _MOST_ROWS:
                pages.append([])
            pages[-1].append(piece)
    return pages


def collection(sections: dict[str, dict[int, str]]) -> str:
    """A document that inputs table files: {section title: {table number: path}}."""
    lines = []
    for title, paths in sections.items():
        lines.append(f"\\section*{{{escape(title)}}}")
        for position, (number, path) in enumerate(paths.items(), 1):
            lines.append(f"\\setcounter{{table}}{{{number - 1}}}\\input{{{path}}}")
            if position % _FLOATS_BETWEEN_BREAKS == 0 or position == len(paths):
                lines.append(r"\clearpage")
    return _whole("\n".join(lines))


def document(blocks: list[Block]) -> str:
    return _whole("\\raggedright\\setlength{\\parskip}{1ex}\n" + "\n\n".join(map(_block, unfolded(blocks))))


def _whole(body: str) -> str:
    return f"{_PREAMBLE}{body}\n\\end{{document}}\n"


def _block(block: Block) -> str:
    match block:
        case Heading():
            return f"\\{'sub' * (block.level - 1)}section*{{{escape(block.text)}}}"
        case Paragraph():
            return escape(Marked(block.text) if block.tone else block.text)
        case Bullets():
            items = "".join(f"\\item {escape(item)}\n" for item in block.items)
            return f"\\begin{{itemize}}\\setlength{{\\itemsep}}{{0pt}}\n{items}\\end{{itemize}}"
        case Sheet():
            return _long_table(block)
        case Picture():
            return f"\\includegraphics[width=0.8\\linewidth]{{{block.path}.pdf}}\n\n{escape(block.caption)}"
    raise TypeError(block)


def _long_table(sheet: Sheet) -> str:
    wrapping = rf">{{\raggedright\arraybackslash}}p{{{0.88 / len(sheet.header):.2f}\linewidth}}"
    columns = (wrapping if sheet.prose else "l") * len(sheet.header)
    # An unseen row of the widest cells lines the header up at the first pass of pdflatex.
    widest = _row([max(column, key=len) for column in zip(sheet.header, *sheet.rows, strict=True)])
    caption = f"\\caption*{{{escape(sheet.caption)}}} \\\\\n" if sheet.caption else ""
    small = r"\footnotesize\setlength{\tabcolsep}{4pt}\setlength{\LTcapwidth}{\linewidth}"
    rows = _ruled(sheet, after_header=r"\endhead")
    return f"{{{small}\n\\begin{{longtable}}{{{columns}}}\n{widest} \\kill\n{caption}{rows}\\end{{longtable}}}}"


def _ruled(sheet: Sheet, after_header: str = "") -> str:
    body = "\\midrule\n".join("".join(f"{_row(row)} \\\\\n" for row in group) for group in sheet.groups)
    return f"\\toprule\n{_spanned(sheet)}{_row(sheet.header)} \\\\\n\\midrule{after_header}\n{body}\\bottomrule\n"


def _spanned(sheet: Sheet) -> str:
    cells, rules, column = [], "", 0
    for text, width in sheet.spans:
        cells.append(f"\\multicolumn{{{width}}}{{l}}{{{escape(text)}}}")
        rules += f"\\cmidrule(lr){{{column + 1}-{column + width}}}" * bool(text)
        column += width
    return f"{' & '.join(cells)} \\\\\n{rules}\n" if cells else ""


def _row(cells: list[str]) -> str:
    return " & ".join(map(escape, cells))


def _piece(match: re.Match[str]) -> str:
    if match["exp"]:
        return _SYMBOLS[match["exp"]][:-1] + r"_{\exp}$"
    if match["greek"]:
        return f"{_SYMBOLS[match['greek']][:-1]} = {match['value'].replace('−', '-')}$"
    if match["base"]:
        return f"${match['base']}^2$"
    return "-{}-{}" if match[0] == "--" else _character(match[0])


def _character(character: str) -> str:
    if character in _SYMBOLS or " " <= character <= "~":
        return _SYMBOLS.get(character, character)
    parts = unicodedata.normalize("NFD", character)
    letter, mark = parts[0], parts[1:]
    if letter.isascii() and letter.isalpha() and mark in _ACCENTS:
        return f"\\{_ACCENTS[mark]}{{{letter}}}"
    return f"(U+{ord(character):04X})"  # pdflatex has no glyph for it
