"""Write api.md from the docstrings. `make api` runs this, and a test checks that the page is current."""

import inspect
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import gavebench
from gavebench import gallery
from gavebench.api.comparing import Comparison
from gavebench.api.runs import LoadedRun, Table
from gavebench.api.verifying import Verification

INTRODUCTION = """\
# Python reference

This page is made from the docstrings, which `help()` also shows. The examples assume
`import numpy as np`, `import gavebench` and `from gavebench import gallery`.
"""
HOOKS = [name for name, member in vars(gavebench.Method).items() if inspect.isroutine(member) and name[0] != "_"]
MEMBERS = {
    gavebench.Method: HOOKS,
    gavebench.Gave: ["residual", "shifted"],
    gavebench.Lcp: ["z", "w", "complementarity"],
    gallery.AmericanPut: ["step", "values"],
    LoadedRun: ["table", "figure"],
}


def page() -> str:
    sections = {
        "gavebench": [getattr(gavebench, name) for name in gavebench.__all__ if name != "gallery"],
        "Objects that are returned": [LoadedRun, Table, Comparison, Verification],
        "gavebench.gallery": [getattr(gallery, name) for name in gallery.__all__],
    }
    parts = [INTRODUCTION]
    for title, definitions in sections.items():
        parts.append(f"## {title}\n")
        parts.append(", ".join(f"[{each.__name__}](#{each.__name__.lower()})" for each in definitions) + "\n")
        for definition in definitions:
            parts += entry(definition, "###", definition.__name__)
            for name in MEMBERS.get(definition, []):
                parts += entry(getattr(definition, name), "####", f"{definition.__name__}.{name}")
    return "\n".join(parts)


def entry(definition: Any, level: str, name: str) -> Iterator[str]:
    yield f"{level} {name}\n"
    summary, *sections = re.split(r"^(\w+)\n-+\n", inspect.getdoc(definition) or "", flags=re.MULTILINE)
    if inspect.isroutine(definition) or "Parameters" in sections:
        yield f"`{name}{signature(definition)}`\n"
    yield prose(summary.strip()) + "\n"
    for title, text in zip(sections[::2], sections[1::2], strict=True):
        if title == "Examples":
            yield f"```pycon\n{re.sub(r' +# doctest:.*', '', text.strip())}\n```\n"
        else:
            yield f"{title}:\n\n" + "".join(map(bullet, re.split(r"\n(?=\S)", text.strip())))


def signature(definition: Any) -> str:
    """Without the annotations, since the text gives the types."""
    parameters = inspect.signature(definition).parameters.values()
    return str(inspect.Signature([each.replace(annotation=each.empty) for each in parameters if each.name != "self"]))


def bullet(item: str) -> str:
    head, _, description = item.partition("\n")
    names, _, kind = head.partition(" : ")
    text = f"- `{names}` ({kind})" if kind else f"- `{names}`"
    if description:
        text += ": " + prose(" ".join(description.split()))
    return text + "\n"


def prose(text: str) -> str:
    """A star outside code, as in x*, would start emphasis."""
    pieces = text.replace("``", "`").split("`")
    pieces[::2] = [piece.replace("*", r"\*") for piece in pieces[::2]]
    return "`".join(pieces)


if __name__ == "__main__":
    Path(__file__).with_name("api.md").write_text(page(), "utf-8")
