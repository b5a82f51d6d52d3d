"""Print a report's headings, sentences and tables on a console of the library rich."""

from collections.abc import Iterable
from typing import Literal

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from gavebench.report import document
from gavebench.report.document import Block, Bullets, Heading, Paragraph, Sheet
from gavebench.report.formats import table_parts
from gavebench.system.encoding import printable

_GAP = 2  # characters between two columns
_UNLIMITED_WIDTH = 10_000  # characters
_ASCII_RULES = box.Box(str(box.HORIZONTALS).replace("─", "-"), ascii=True)
_STYLES_BY_TONE = {"good": "bold green", "mixed": "bold", "bad": "bold red"}


def print_blocks(blocks: Iterable[Block], console: Console) -> None:
    """Print the blocks. Pictures and folded details are left out."""
    for block in blocks:
        match block:
            case Heading():
                console.print(_text(f"\n{block.text}", "bold underline"), soft_wrap=True)
            case Paragraph():
                style = _STYLES_BY_TONE.get(block.tone, "")
                console.print(_text(block.text, style), soft_wrap=True)
            case Bullets():
                items = "\n".join(f"- {item}" for item in block.items)
                console.print(_text(items), soft_wrap=True)
            case Sheet():
                _print_sheet(block, console)


def _text(text: str, style: str = "") -> Text:
    """Make a text that rich does not read as markup, and that the output can encode."""
    return Text(printable(text), style)


def _print_sheet(sheet: Sheet, console: Console) -> None:
    """Print a table. Sentences wrap. A table of numbers is cut into parts instead, so that no number is broken."""
    if sheet.caption:
        console.print(_text(sheet.whole_caption), soft_wrap=True)
    if sheet.prose:
        console.print(_table(sheet))
        return
    for columns in table_parts.by_columns(sheet, _column_widths(sheet), console.width):
        table = _table(sheet.with_columns(columns))
        unlimited = console.options.update_width(_UNLIMITED_WIDTH)
        table.width = console.measure(table, options=unlimited).maximum
        console.print(table, crop=False)


def _column_widths(sheet: Sheet) -> list[float]:
    """Count the characters of each column, with its gap."""
    columns = zip(_upper_headings(sheet), sheet.header, *sheet.rows, strict=True)
    widths: list[float] = []
    for column in columns:
        widest = max(_text(cell).cell_len for cell in column)
        widths.append(widest + _GAP)
    return widths


def _upper_headings(sheet: Sheet) -> list[str]:
    """Give a text for each column. A heading that spans several columns stands over the first of them."""
    headings = [""] * len(sheet.header)
    column = 0
    for span in sheet.spans:
        headings[column] = span.text
        column += span.width
    return headings


def _table(sheet: Sheet) -> Table:
    can_print_rules = printable("─") == "─"
    rules = box.HORIZONTALS if can_print_rules else _ASCII_RULES
    table = Table(box=rules, pad_edge=False, collapse_padding=True, show_edge=not sheet.prose)

    upper_headings = _upper_headings(sheet)
    for column, heading in enumerate(sheet.header):
        if sheet.above:
            heading = f"{upper_headings[column]}\n{heading}"
        has_numbers = 0 < sheet.stubs <= column
        side: Literal["left", "right"] = "right" if has_numbers else "left"
        table.add_column(_text(heading), overflow="fold", justify=side)

    for group in sheet.groups:
        for row in group:
            cells = [_cell(text) for text in row]
            table.add_row(*cells)
        table.add_section()
    return table


def _cell(text: str) -> Text:
    style = "bold" if document.Text(text).bold else ""
    return _text(text, style)
