"""Write a report as one HTML file that needs nothing else: the style and the pictures are inside it."""

from base64 import b64encode
from functools import cache
from typing import Any

from gavebench.report.document import Block


def document(blocks: list[Block]) -> str:
    """Write a whole page."""
    return _template("page.html").render(blocks=blocks)


def fragment(blocks: list[Block]) -> str:
    """Write the blocks alone, for a notebook, which has its own style."""
    macros = _template("blocks.html").module
    return "".join(macros.show(block) for block in blocks)


@cache
def _template(name: str) -> Any:
    """Load a file of `templates/`. It escapes every text that it is given."""
    from jinja2 import Environment, PackageLoader, StrictUndefined

    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["base64"] = lambda data: b64encode(data).decode()
    environment.filters["kind"] = lambda value: type(value).__name__
    return environment.get_template(name)
