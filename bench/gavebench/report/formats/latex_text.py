"""Text for pdflatex, in ASCII and with no package, and about how wide it will be."""

import re
import unicodedata

from gavebench.report.document import Text
from gavebench.report.formats.latex_scripts import with_braces
from gavebench.report.formats.typesetting import pieces

_ESCAPES = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    **{character: f"{{{character}}}" for character in "[]*"},  # or a row could start an argument of \\
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\textasciigrave{}",
    '"': r"\texttt{\char34}",
    **dict(zip("–—‘’“”‐‑", ["--", "---", "`", "'", "``", "''", "-", "-"], strict=True)),
    **{
        letter: f"\\{name}{{}}"
        for letter, name in re.findall(r"(\S)(\w+)", "ßss øo ØO æae ÆAE œoe ŒOE łl ŁL ıi §S ¶P ©copyright £pounds")
    },
}
_TEXT_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327\u0323", "`'^~=u.\"rHvcd", strict=True)
)
_WITHOUT_AMSMATH = {"text": "textrm", "operatorname": "mathrm", "dfrac": "frac"}
_LONGEST_UNBROKEN = 14  # characters of a word, in text that may wrap

# Of Computer Modern's characters in ems, rounded up.
_WIDTHS = {
    **dict.fromkeys(".,:;!'il|[]", 0.28),
    **dict.fromkeys(" -fjtrsI()", 0.39),
    **dict.fromkeys("0123456789/*acegoz–", 0.5),
    **dict.fromkeys("bdhknpquvxyJS", 0.56),
    **dict.fromkeys("BCEFLPTZw", 0.73),
    **dict.fromkeys("m%", 0.84),
    **dict.fromkeys("MW—", 1.03),
}
_OTHER_WIDTH, _BOLD, _SYMBOL_WIDTH, _OPERATOR_WIDTH = 0.79, 1.16, 0.68, 1.35


def escape(text: str, *, may_wrap: bool = False) -> str:
    parts = []
    for piece in pieces(text):
        if piece.is_math:
            math = with_braces(piece.text) if piece.text == Text(text).math else piece.text
            parts.append("$" + re.sub(r"\\([a-z]+)", _plain_command, math) + "$")
        else:
            parts.append(" ".join(_word(word, may_wrap) for word in piece.text.split(" ")))
    escaped = "".join(parts).strip()
    return rf"\textbf{{{escaped}}}" if Text(text).bold else escaped


def width(text: str) -> float:
    """In ems."""
    total = 0.0
    for piece in pieces(text):
        if piece.is_math:
            total += _math_width(piece.text)
        else:
            total += _sum_of_widths("".join(each if _is_known(each) else _code_point(each) for each in piece.text))
    return total * _BOLD if Text(text).bold else total


def _sum_of_widths(text: str) -> float:
    return sum(_WIDTHS.get(character, _OTHER_WIDTH) for character in text)


def _math_width(math: str) -> float:
    visible = re.sub(
        r"\\(math\w+|text|operatorname|left|right|hat|tilde|bar|dot|vec)\b", "", math.replace(r"\exp", "ex")
    )
    visible, symbols = re.subn(r"\\[A-Za-z]+", "", visible.replace(r"\times", "+"))
    visible, operators = re.subn("[=+<>]", "", visible)
    plain = re.sub(r"[{}^_ \\]", "", visible).replace("-", "+")
    return _sum_of_widths(plain) + _SYMBOL_WIDTH * symbols + _OPERATOR_WIDTH * operators


def _plain_command(command: re.Match[str]) -> str:
    return "\\" + _WITHOUT_AMSMATH.get(command[1], command[1])


def _word(word: str, may_wrap: bool) -> str:
    letters = [_character(character) for character in word]
    for position in range(1, len(word)):
        if word[position - 1 : position + 1] == "--":  # or it would become a dash
            letters[position] = "{}-"
    is_long = len(word) > _LONGEST_UNBROKEN or not all(map(_is_known, word))
    return (r"\allowbreak{}" if may_wrap and is_long else "").join(letters)


def _is_known(character: str) -> bool:
    return _character(character) != _code_point(character)


def _character(character: str) -> str:
    if character in _ESCAPES or " " <= character <= "~":
        return _ESCAPES.get(character, character)
    letter, *marks = list(unicodedata.normalize("NFD", character))
    if letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in _TEXT_ACCENTS:
        return f"\\{_TEXT_ACCENTS[marks[0]]}{{{letter}}}"
    plain = unicodedata.normalize("NFKC", character).replace("⁄", "/")
    if plain != character and all(" " <= each <= "~" for each in plain):
        return "".join(map(_character, plain))
    return _code_point(character)


def _code_point(character: str) -> str:
    """For a character that pdflatex has no glyph for."""
    return f"(U+{ord(character):04X})"
