"""Write text for pdflatex, in ASCII and with no package, and estimate how wide it will be."""

import re
import unicodedata

from gavebench.report.document import Text
from gavebench.report.formats.latex_scripts import with_braces
from gavebench.report.formats.typesetting import pieces

_ESCAPES = {
    "&": r"\&",
    "%": r"\%",
    "$": r"\$",
    "#": r"\#",
    "_": r"\_",
    "{": r"\{",
    "}": r"\}",
    # At the start of a row, LaTeX would take these three for an argument of the \\ before them.
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\textasciigrave{}",
    '"': r"\texttt{\char34}",
    "\N{EN DASH}": "--",
    "\N{EM DASH}": "---",
    "\N{HYPHEN}": "-",
    "\N{NON-BREAKING HYPHEN}": "-",
    "‘": "`",
    "’": "'",
    "“": "``",
    "”": "''",
    "ß": r"\ss{}",
    "ø": r"\o{}",
    "Ø": r"\O{}",
    "æ": r"\ae{}",
    "Æ": r"\AE{}",
    "œ": r"\oe{}",
    "Œ": r"\OE{}",
    "ł": r"\l{}",
    "Ł": r"\L{}",
    "ı": r"\i{}",
    "§": r"\S{}",
    "¶": r"\P{}",
    "©": r"\copyright{}",
    "£": r"\pounds{}",
}
_TEXT_ACCENTS = {
    "\N{COMBINING GRAVE ACCENT}": r"\`",
    "\N{COMBINING ACUTE ACCENT}": r"\'",
    "\N{COMBINING CIRCUMFLEX ACCENT}": r"\^",
    "\N{COMBINING TILDE}": r"\~",
    "\N{COMBINING MACRON}": r"\=",
    "\N{COMBINING BREVE}": r"\u",
    "\N{COMBINING DOT ABOVE}": r"\.",
    "\N{COMBINING DIAERESIS}": r"\"",
    "\N{COMBINING RING ABOVE}": r"\r",
    "\N{COMBINING DOUBLE ACUTE ACCENT}": r"\H",
    "\N{COMBINING CARON}": r"\v",
    "\N{COMBINING CEDILLA}": r"\c",
    "\N{COMBINING DOT BELOW}": r"\d",
}
_WITHOUT_AMSMATH = {r"\text": r"\textrm", r"\operatorname": r"\mathrm", r"\dfrac": r"\frac"}
_LONGEST_UNBROKEN = 14  # characters of a word, in text that may wrap

# The widths of Computer Modern's characters in ems, rounded up.
_WIDTHS = {
    **dict.fromkeys(".,:;!'il|[]", 0.28),
    **dict.fromkeys(" -fjtrsI()", 0.39),
    **dict.fromkeys("0123456789/*acegoz–", 0.5),
    **dict.fromkeys("bdhknpquvxyJS", 0.56),
    **dict.fromkeys("BCEFLPTZw", 0.73),
    **dict.fromkeys("m%", 0.84),
    **dict.fromkeys("MW—", 1.03),
}
_OTHER_WIDTH = 0.79
_SYMBOL_WIDTH = 0.68  # of a command such as \omega
_OPERATOR_WIDTH = 1.35  # with the space on both sides
_BOLD_FACTOR = 1.16
_COMMAND_WITHOUT_WIDTH = re.compile(r"\\(math\w+|text|operatorname|left|right|hat|tilde|bar|dot|vec)\b")


def escape(text: str, *, may_wrap: bool = False) -> str:
    """Write a text so that LaTeX prints it as it is. With `may_wrap`, a long word may break at the end of a line."""
    facts = Text(text)
    parts = []
    for piece in pieces(text):
        if piece.is_math:
            is_from_config = piece.text == facts.math
            math = with_braces(piece.text) if is_from_config else piece.text
            parts.append(f"${_without_amsmath(math)}$")
        else:
            words = [_word(word, may_wrap) for word in piece.text.split(" ")]
            parts.append(" ".join(words))
    escaped = "".join(parts).strip()
    if facts.bold:
        return rf"\textbf{{{escaped}}}"
    return escaped


def width(text: str) -> float:
    """Estimate the width of a text in ems."""
    total = 0.0
    for piece in pieces(text):
        if piece.is_math:
            total += _math_width(piece.text)
        else:
            printed = "".join(_as_printed(character) for character in piece.text)
            total += _sum_of_widths(printed)
    if Text(text).bold:
        return total * _BOLD_FACTOR
    return total


def _sum_of_widths(text: str) -> float:
    return sum(_WIDTHS.get(character, _OTHER_WIDTH) for character in text)


def _math_width(math: str) -> float:
    """Count the symbols and the operators, and measure the characters that are left."""
    rest = math.replace(r"\exp", "ex")  # it stands in a subscript, where three letters are as wide as two
    rest = _COMMAND_WITHOUT_WIDTH.sub("", rest)
    rest = rest.replace(r"\times", "+")
    rest, symbol_count = re.subn(r"\\[A-Za-z]+", "", rest)
    rest, operator_count = re.subn("[=+<>]", "", rest)
    rest = re.sub(r"[{}^_ \\]", "", rest)
    rest = rest.replace("-", "+")  # a minus sign is as wide as a plus sign, and not as a hyphen
    return _sum_of_widths(rest) + _SYMBOL_WIDTH * symbol_count + _OPERATOR_WIDTH * operator_count


def _without_amsmath(math: str) -> str:
    """Replace the commands of amsmath that LaTeX itself has a like command for."""

    def replacement(match: re.Match[str]) -> str:
        command = match.group()
        return _WITHOUT_AMSMATH.get(command, command)

    return re.sub(r"\\[a-z]+", replacement, math)


def _word(word: str, may_wrap: bool) -> str:
    letters = [_character(character) for character in word]
    for position in range(1, len(word)):
        if word[position - 1] == word[position] == "-":  # two hyphens would become a dash
            letters[position] = "{}-"
    has_code_point = not all(_has_glyph(character) for character in word)
    is_long = len(word) > _LONGEST_UNBROKEN or has_code_point
    if may_wrap and is_long:
        return r"\allowbreak{}".join(letters)
    return "".join(letters)


def _has_glyph(character: str) -> bool:
    return _character(character) != _code_point(character)


def _as_printed(character: str) -> str:
    return character if _has_glyph(character) else _code_point(character)


def _character(character: str) -> str:
    """Write one character of text in ASCII."""
    if character in _ESCAPES:
        return _ESCAPES[character]
    if " " <= character <= "~":
        return character

    decomposed = unicodedata.normalize("NFD", character)  # é becomes e and an accent
    letter = decomposed[0]
    accent = decomposed[1:]
    if letter.isascii() and letter.isalpha() and accent in _TEXT_ACCENTS:
        return f"{_TEXT_ACCENTS[accent]}{{{letter}}}"

    spelling = unicodedata.normalize("NFKC", character).replace("\N{FRACTION SLASH}", "/")  # ½ becomes 1/2
    if spelling.isascii() and spelling.isprintable():
        return "".join(_character(part) for part in spelling)
    return _code_point(character)


def _code_point(character: str) -> str:
    """Write what stands for a character that pdflatex has no glyph for, such as (U+4E2D)."""
    return f"(U+{ord(character):04X})"
