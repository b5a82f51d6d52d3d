"""The mathematics that a config may hold: what matplotlib's mathtext parses and LaTeX sets, and nothing that acts."""

import re
import unicodedata

from gavebench.errors import InputError


def _greek_command(letter: str) -> str:
    name = unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")  # as in GREEK SMALL LETTER ALPHA
    return "\\" + (name.capitalize() if letter.isupper() else name)


GREEK = {letter: _greek_command(letter) for letter in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ"}
SYMBOLS = GREEK | {
    character: "\\" + name
    for character, name in re.findall(
        r"(\S)(\w+)",
        """εvarepsilon ϵepsilon ϑvartheta φvarphi ϕphi ϱvarrho ςvarsigma ϖvarpi µmu ×times ·cdot ⋅cdot ±pm ∓mp ÷div
        ≤leq ≥geq ≠neq ≈approx ≡equiv ∼sim ≃simeq ≪ll ≫gg ∝propto ∞infty ∂partial ∇nabla ∑sum ∏prod ∫int √surd
        →rightarrow ←leftarrow ↔leftrightarrow ⇒Rightarrow ↑uparrow ↓downarrow ↦mapsto ∈in ∉notin ⊂subset ⊆subseteq
        ∪cup ∩cap ∅emptyset ∀forall ∃exists ⊗otimes ⊕oplus ⊙odot ⊤top ⊥perp ∘circ •bullet ∗ast ⋆star ★star ⟨langle
        ⟩rangle ‖Vert ℓell …ldots ⋯cdots ‡ddagger ¬neg ∧wedge ∨vee ∆Delta""",
    )
}
_ALLOWED = {*GREEK.values(), *SYMBOLS.values()} | {
    "\\" + name
    for name in r"""hat widehat tilde widetilde bar overline dot ddot check breve acute grave vec mathrm mathbf mathit
    mathsf mathtt mathcal mathbb mathfrak boldsymbol text operatorname rm bf it frac dfrac binom sqrt left right
    exp log ln sin cos tan min max inf sup lim det dim arg ker to le ge ne prime dagger mid vert lfloor rfloor lceil
    rceil dots setminus supset parallel diamond triangle imath jmath quad qquad , ; : ! { } | _ % # $""".split()  # noqa: SIM905
}
_COMMAND = re.compile(r"\\(?:[A-Za-z]+|.?)")


def for_matplotlib(math: str) -> str:
    """Its mathtext has no command for these signs, but takes the signs themselves."""
    return math.replace(r"\surd", "√")


def checked_math(given: str) -> str:
    """Without its dollar signs, and with commands for its Greek letters."""
    text = " ".join(given.split())
    if len(text) > 2 and text[0] == text[-1] == "$":
        text = text[1:-1]
    text = "".join(f"{SYMBOLS[each]} " if each in SYMBOLS else each for each in text.replace("−", "-")).strip()
    for command in _COMMAND.findall(text):
        if command not in _ALLOWED and command != "\\ ":
            raise InputError(f"{command} is not allowed: math takes only symbols, accents, fonts and fractions")
    if found := re.search(r"[^ -~]|[$%#&~]|\^\^", _COMMAND.sub("x", text)):
        raise InputError(f"{found[0]!r} is not allowed in math")
    if re.search(r"\\text *\{[^}]*[\\^_{]", text):
        raise InputError(r"\text may hold only plain words")
    from matplotlib.mathtext import MathTextParser

    try:
        MathTextParser("path").parse(f"${for_matplotlib(text)}$")
    except (ValueError, RecursionError) as error:
        raise InputError(f"matplotlib's mathtext cannot parse it: {str(error).strip().splitlines()[-1]}") from None
    return text
