"""A file's tables, in any format."""

from pathlib import Path

from gavebench.files.text import read_text
from gavebench.printed.delimited import grids_of_csv
from gavebench.printed.grid import Grid
from gavebench.printed.latex_source import MOST_BYTES
from gavebench.printed.latex_tables import grids_of_latex
from gavebench.printed.markup import grids_of_html, grids_of_markdown

_FORMATS = {".tex": "tex", ".ltx": "tex", ".md": "md", ".markdown": "md", ".html": "html"}


def format_of(name: str) -> str:
    """Any file that is not named as LaTeX, Markdown or HTML is taken for CSV."""
    return _FORMATS.get(Path(name).suffix.lower(), "csv")


def read_grids(path: Path, name: str) -> list[Grid]:
    """`name` is how messages call the file. A manuscript's further files are read from its own folder."""
    return grids_in(read_text(path, MOST_BYTES, fallback="cp1252"), name, path.parent)


def grids_in(text: str, name: str, folder: Path | None = None) -> list[Grid]:
    match format_of(name):
        case "tex":
            return grids_of_latex(text, name, folder)
        case "md":
            return grids_of_markdown(text, name)
        case "html":
            return grids_of_html(text, name)
    return grids_of_csv(text, name)
