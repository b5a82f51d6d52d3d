"""Markdown, as GitHub reads it."""

import re
from pathlib import PurePath

from tabulate import tabulate

from gavebench.report.document import Block, Bullets, Heading, Paragraph, Picture, Sheet, Text, bold, unfolded
from gavebench.system.encoding import without_controls

# An underscore inside a word has no meaning, so ω_exp stays as it is.
_SPECIAL = re.compile(r"[\\`*\[\]|#$~]|(?<![^\W_])_|_(?![^\W_])|^[-+=]")
_NUMBERED_ITEM = re.compile(r"^\d+(?=[.)]( |$))")


def escape(text: str) -> str:
    escaped = _SPECIAL.sub(r"\\\g<0>", " ".join(without_controls(text).split()))
    escaped = _NUMBERED_ITEM.sub(r"\g<0>\\", escaped)
    escaped = escaped.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return f"**{escaped}**" if (Text(text).bold or Text(text).verdicts) and escaped else escaped


def table(sheet: Sheet) -> str:
    rows = [list(map(escape, row)) for row in sheet.rows]
    grid = tabulate(rows, list(map(escape, sheet.flat_header)), tablefmt="github", disable_numparse=True)
    return f"{escape(sheet.whole_caption)}\n\n{grid}\n".lstrip()


def document(blocks: list[Block]) -> str:
    return "\n\n".join(map(_block, unfolded(blocks))) + "\n"


def _block(block: Block) -> str:
    match block:
        case Heading():
            return f"{'#' * block.level} {escape(block.text)}"
        case Paragraph():
            return escape(bold(block.text, bool(block.tone)))
        case Bullets():
            return "\n".join(f"- {escape(item)}" for item in block.items)
        case Sheet():
            return table(block).rstrip()
        case Picture():
            return f"![{escape(PurePath(block.path).stem)}]({block.path})\n\n{escape(block.caption)}"
    raise TypeError(block)
