"""Write tables and reports in Markdown, as GitHub reads it."""

import re
from pathlib import PurePath

from tabulate import tabulate

from gavebench.report.document import Block, Bullets, Heading, Paragraph, Picture, Sheet, Text, bold, unfolded
from gavebench.system.encoding import without_controls

_SPECIAL = re.compile(
    r"[\\`*\[\]|#$~]"
    r"|(?<![^\W_])_|_(?![^\W_])"  # an underscore at either end of a word. Inside a word, as in ω_exp, it is harmless
    r"|^[-+=]"  # these would start a list or underline a heading
)
_NUMBERED_ITEM = re.compile(r"^\d+(?=[.)]( |$))")  # a number that would start a list, as in "1. "


def escape(text: str) -> str:
    """Write a text on one line, so that none of its characters is read as Markdown or HTML."""
    escaped = " ".join(without_controls(text).split())
    escaped = _SPECIAL.sub(r"\\\g<0>", escaped)
    escaped = _NUMBERED_ITEM.sub(r"\g<0>\\", escaped)
    escaped = escaped.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    is_bold = Text(text).bold or Text(text).verdicts
    if is_bold and escaped:
        return f"**{escaped}**"
    return escaped


def table(sheet: Sheet) -> str:
    """Write a sheet below its caption."""
    header = [escape(heading) for heading in sheet.flat_header]
    rows = []
    for row in sheet.rows:
        rows.append([escape(cell) for cell in row])
    grid = tabulate(rows, header, tablefmt="github", disable_numparse=True)
    return f"{escape(sheet.whole_caption)}\n\n{grid}\n".lstrip()


def document(blocks: list[Block]) -> str:
    """Write a whole report."""
    texts = [_block(block) for block in unfolded(blocks)]
    return "\n\n".join(texts) + "\n"


def _block(block: Block) -> str:
    match block:
        case Heading():
            hashes = "#" * block.level
            return f"{hashes} {escape(block.text)}"
        case Paragraph():
            return escape(bold(block.text, bool(block.tone)))
        case Bullets():
            return "\n".join(f"- {escape(item)}" for item in block.items)
        case Sheet():
            return table(block).rstrip()
        case Picture():
            name = escape(PurePath(block.path).stem)
            return f"![{name}]({block.path})\n\n{escape(block.caption)}"
    raise TypeError(block)
