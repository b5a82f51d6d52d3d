r"""What a piece of LaTeX shows, as plain text.

A command that is not known stays in it, as in 1\foo. Its arguments do not, since they may be a private note.
"""

import re
from functools import cache, lru_cache
from itertools import accumulate
from typing import Any

MOST_CHARACTERS = 5000
HIDDEN_EQUATION = "…=…"
"""Stands for the arguments of an unknown command or of a footnote, if they may give a parameter."""
_MOST_BRACES = 20  # one within another
_NO_MARKUP = re.compile(r"[^\\{}$~%&#`']*")
_BOLD = re.compile(r"\\(textbf|bf|bfseries|mathbf|bm|boldsymbol|boldmath|pmb)(?![A-Za-z])")
# pylatexenc reads arguments in braces and square brackets only.
_ODD_SYNTAX = re.compile(
    r"\\cmidrule\s*(\[[^]]*\])?\s*(\([^)]*\))?\s*\{[^}]*\}"
    r"|\\([hv]skip|m?kern)\s*-?[\d.]+\s*[a-z]{2}|\\(left|right)\.|\\\\(\[[^]]*\])?"
)
_COMMAND = re.compile(r"\\(?:([A-Za-z@]+)\*? ?|.)")
_BRACKETS = re.compile(r"\\.|[{}\]]")
_EQUATION = re.compile(r"\$[^=]{0,200}=|\\\([^=]{0,200}=")
_WHITE = re.compile(r"\\(text)?color\s*\{white\}")

# For each list of arguments, the commands that show nothing. "{" is an argument, "[" an option and "*" a star.
_SILENT = {
    "": """hline hdashline botrule colrule morecmidrules firsthline lasthline endhead endfirsthead endfoot endlastfoot
        centering raggedright raggedleft arraybackslash strut mathstrut relax protect noindent allowbreak hfill hfil
        smallskip medskip bigskip xspace unskip ignorespaces nobreak displaystyle textstyle scriptstyle limits left
        right big Big bigl bigr Bigl Bigr tiny scriptsize footnotesize small normalsize large Large rm bf it sf tt sc em
        cal bfseries mdseries itshape upshape scshape rmfamily sffamily ttfamily normalfont boldmath unboldmath
        selectfont ! / - @""",
    "[": "toprule midrule bottomrule addlinespace bigstrut footnotemark",
    "{": "cline cdashline hhline Xhline noalign label phantom hphantom vphantom",
    "*{": "hspace vspace",
    "[{": "color rowcolor cellcolor arrayrulecolor footnote",
    "{{": "setlength fontsize Xcline",
    "[{{": "rule",
    "{{{": "specialrule",
}
# The commands that show their last argument.
_WRAPPING = {
    "{": """text textrm textbf textit textsf texttt textsc textup textsl textnormal emph mathrm mathbf mathit mathsf
        mathtt mathcal mathbb mathscr mathfrak mathnormal mathop operatorname bm boldsymbol pmb underline uline ul hl
        mbox hbox fbox boxed ensuremath rlap llap centerline""",
    "[{": "smash shortstack makecell thead num tablenum numprint si unit",
    "[[{": "makebox",
    "{{": "scalebox",
    "[{{": "textcolor colorbox rotatebox",
    "[[[{{": "parbox",
    "{[[{": "raisebox",
    "{{{": "multicolumn resizebox",
    "[{[{[{": "multirow",
}
_SIGNS = {
    **dict.fromkeys([",", ";", ":", " ", "\n", "quad", "qquad", "enspace", "thinspace", "newline", "par"], " "),
    **dict.fromkeys(["xmark", "XSolidBrush", "texttimes"], "✗"),
    **dict.fromkeys(["dag", "dagger", "textdagger"], "†"),
    **dict.fromkeys(["|", "Vert", "lVert", "rVert"], "‖"),
    **dict.fromkeys(["textbar", "vert", "mid"], "|"),
    **{name: name for name in ("exp", "min", "max", "log", "ln", "dim", "inf", "sup", "det", "ker", "arg")},
    **{name: name for name in "{}_#$&%"},
    **{"textless": "<", "textgreater": ">", "textasciicircum": "^", "textasciitilde": "~", "textasciigrave": "`"},
    **{"textbackslash": "\\", "backslash": "\\", "second": "s", "milli": "m", "micro": "μ", "ms": "ms"},
}
_FORMS = {
    "textsuperscript": ("{", "^{0}"),
    "textsubscript": ("{", "_{0}"),
    "tnote": ("{", "^{0}"),
    "frac": ("{{", "{0}/{1}"),
    "SI": ("[{{", "{1} {2}"),
    "qty": ("[{{", "{1} {2}"),
    **dict.fromkeys(["cite", "citep"], ("[[{", "[{2}]")),
    **dict.fromkeys(["ref", "eqref", "cref", "Cref", "autoref"], ("*{", "<{1}>")),
    **dict.fromkeys(["diagbox", "backslashbox", "slashbox"], ("[{{", "{1} \\ {2}")),
}


def is_bold(source: str) -> bool:
    return bool(_BOLD.search(source))


@lru_cache(maxsize=4096)
def shown_text(source: str) -> str:
    r"""For example, $6.2\times10^{-8}$ gives 6.2×10^-8. What cannot be read comes back as it is."""
    source = " ".join(source.split())
    if _NO_MARKUP.fullmatch(source) and "--" not in source:
        return source
    tidy = _ODD_SYNTAX.sub(" ", re.sub(r"\\ding\s*\{5[3-6]\}", "✗", source[:MOST_CHARACTERS]))
    tidy = _without_unknown_arguments(tidy)
    nesting = max(accumulate((character in "{[") - (character in "}]") for character in source))
    if len(source) > MOST_CHARACTERS or nesting > _MOST_BRACES or _WHITE.search(source):
        return tidy

    from pylatexenc.latexwalker import LatexWalker, LatexWalkerError

    grammar, converter = _pylatexenc()
    try:
        nodes, _, _ = LatexWalker(tidy, latex_context=grammar, tolerant_parsing=False).get_latex_nodes()
        return " ".join(converter.nodelist_to_text(nodes).split())
    except (LatexWalkerError, RecursionError, AttributeError, LookupError, TypeError, ValueError):
        return tidy  # pylatexenc raises any of these for a command that lacks its arguments


def _without_unknown_arguments(source: str) -> str:
    _, converter = _pylatexenc()
    parts = []
    position = 0
    while command := _COMMAND.search(source, position):
        parts.append(source[position : command.end()])
        position = command.end()
        if command[1] == "footnote":
            position = _end_of_footnote(source, position)
            parts.append(source[command.end() : position])
            if _EQUATION.search(source, command.end(), position):
                parts.append(HIDDEN_EQUATION)
            continue
        is_known = command[1] in (None, "begin", "end") or converter.latex_context.get_macro_spec(command[1]).macroname
        while not is_known and source.startswith(("{", "["), position):
            position = _end_of_argument(source, position)
        if position > command.end():
            has_equation = _EQUATION.search(source, command.end(), position)
            parts.append(HIDDEN_EQUATION if has_equation else "…")
    return "".join(parts) + source[position:]


def _end_of_footnote(source: str, position: int) -> int:
    """A footnote shows nothing where it stands, but it may give a parameter."""
    for opening in "[{":
        if source.startswith(opening, position):
            position = _end_of_argument(source, position)
    return position


def _end_of_argument(source: str, start: int) -> int:
    closing = "}" if source[start] == "{" else "]"
    depth = 0
    for bracket in _BRACKETS.finditer(source, start):
        depth += (bracket[0] == "{") - (bracket[0] == "}")
        if bracket[0] == closing and depth == 0:
            return bracket.end()
    return len(source)


@cache
def _pylatexenc() -> tuple[Any, Any]:
    """Its parser's list of commands, and its converter to text. Of its own commands we take signs and accents."""
    from pylatexenc import latex2text, latexwalker, macrospec

    forms = dict(_FORMS)
    for arguments, names in _SILENT.items():
        forms |= dict.fromkeys(names.split(), (arguments, ""))
    for arguments, names in _WRAPPING.items():
        forms |= dict.fromkeys(names.split(), (arguments, f"{{{len(arguments) - 1}}}"))
    forms |= {name: ("", sign.replace("{", "{{").replace("}", "}}")) for name, sign in _SIGNS.items()}

    def own_text(node: Any, l2tobj: Any) -> str:
        arguments = node.nodeargd.argnlist if node.nodeargd else []
        texts = [l2tobj.nodelist_to_text(_contents(argument)) for argument in arguments]
        return forms[node.macroname][1].format(*texts)

    def as_typed(node: Any) -> str:
        return f"\\{node.macroname} "

    grammar = latexwalker.get_default_latex_context_db()
    own_grammar = [macrospec.MacroSpec(name, arguments) for name, (arguments, _) in forms.items()]
    grammar.add_context_category("tables", macros=own_grammar, prepend=True)

    usual = latex2text.get_default_latex_context_db()
    texts = macrospec.LatexContextDb()
    texts.add_context_category("tables", macros=[latex2text.MacroTextSpec(name, own_text) for name in forms])
    signs = [spec for spec in usual.iter_macro_specs() if spec.simplify_repl and spec.macroname != "input"]
    first_of_each = {spec.macroname: spec for spec in reversed(signs)}
    texts.add_context_category("signs", macros=first_of_each.values(), specials=usual.iter_specials_specs())
    texts.set_unknown_macro_spec(latex2text.MacroTextSpec("", as_typed))
    return grammar, latex2text.LatexNodes2Text(latex_context=texts, strict_latex_spaces=True)


def _contents(argument: Any) -> list[Any]:
    if argument is None:
        return []
    return getattr(argument, "nodelist", [argument])
