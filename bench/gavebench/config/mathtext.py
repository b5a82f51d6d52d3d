"""The mathematics that a config may hold: what matplotlib's mathtext parses and LaTeX sets, and nothing that acts."""

import re
import unicodedata

from gavebench.errors import InputError

# Each word is a character, followed by the name of its command in LaTeX.
_SIGNS = """
    εvarepsilon ϵepsilon ϑvartheta φvarphi ϕphi ϱvarrho ςvarsigma ϖvarpi µmu ×times ·cdot ⋅cdot ±pm ∓mp ÷div
    ≤leq ≥geq ≠neq ≈approx ≡equiv ∼sim ≃simeq ≪ll ≫gg ∝propto ∞infty ∂partial ∇nabla ∑sum ∏prod ∫int √surd
    →rightarrow ←leftarrow ↔leftrightarrow ⇒Rightarrow ↑uparrow ↓downarrow ↦mapsto ∈in ∉notin ⊂subset ⊆subseteq
    ∪cup ∩cap ∅emptyset ∀forall ∃exists ⊗otimes ⊕oplus ⊙odot ⊤top ⊥perp ∘circ •bullet ∗ast ⋆star ★star ⟨langle
    ⟩rangle ‖Vert ℓell …ldots ⋯cdots ‡ddagger ¬neg ∧wedge ∨vee ∆Delta
"""
# These commands are allowed too: accents, fonts, fractions, functions, further signs and spaces.
_OTHER_COMMANDS = """
    hat widehat tilde widetilde bar overline dot ddot check breve acute grave vec mathrm mathbf mathit
    mathsf mathtt mathcal mathbb mathfrak boldsymbol text operatorname rm bf it frac dfrac binom sqrt left right
    exp log ln sin cos tan min max inf sup lim det dim arg ker to le ge ne prime dagger mid vert lfloor rfloor lceil
    rceil dots setminus supset parallel diamond triangle imath jmath quad qquad , ; : ! { } | _ % # $
"""
_COMMAND = re.compile(r"\\(?:[A-Za-z]+|.?)")
_FORBIDDEN_CHARACTER = re.compile(r"[^ -~]|[$%#&~]|\^\^")  # it is not ASCII, or it has a meaning of its own in TeX
_MATH_IN_TEXT = re.compile(r"\\text *\{[^}]*[\\^_{]")


def _greek_command(letter: str) -> str:
    last_word = unicodedata.name(letter).split()[-1]  # as in GREEK SMALL LETTER ALPHA
    name = last_word.lower().replace("lamda", "lambda")
    if letter.isupper():
        name = name.capitalize()
    return "\\" + name


GREEK = {letter: _greek_command(letter) for letter in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ"}
"""The LaTeX command of each Greek letter."""
SYMBOLS = GREEK | {word[0]: "\\" + word[1:] for word in _SIGNS.split()}
"""The LaTeX command of each Greek letter and each sign."""
_ALLOWED = {*GREEK.values(), *SYMBOLS.values(), "\\ "} | {"\\" + name for name in _OTHER_COMMANDS.split()}


def for_matplotlib(math: str) -> str:
    """Write a sign itself where matplotlib's mathtext has no command for it."""
    return math.replace(r"\surd", "√")


def checked_math(typed: str) -> str:
    """Check mathematics from a config. Return it without its dollar signs, and with commands for its symbols."""
    math = _with_commands(typed)
    for command in _COMMAND.findall(math):
        if command not in _ALLOWED:
            raise InputError(f"{command} is not allowed: math takes only symbols, accents, fonts and fractions")
    without_commands = _COMMAND.sub("x", math)
    forbidden = _FORBIDDEN_CHARACTER.search(without_commands)
    if forbidden:
        raise InputError(f"{forbidden.group()!r} is not allowed in math")
    if _MATH_IN_TEXT.search(math):
        raise InputError(r"\text may hold only plain words")

    from matplotlib.mathtext import MathTextParser  # the import is slow, and few configs need it

    try:
        MathTextParser("path").parse(f"${for_matplotlib(math)}$")
    except (ValueError, RecursionError) as error:
        last_line = str(error).strip().splitlines()[-1]
        raise InputError(f"matplotlib's mathtext cannot parse it: {last_line}") from None
    return math


def _with_commands(typed: str) -> str:
    text = " ".join(typed.split())
    if len(text) > 2 and text.startswith("$") and text.endswith("$"):
        text = text[1:-1]
    math = ""
    for character in text.replace("−", "-"):
        if character in SYMBOLS:
            math += SYMBOLS[character] + " "
        else:
            math += character
    return math.strip()
