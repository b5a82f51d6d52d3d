"""A chart's files. They are drawn unless those in the folder already show the same data."""

import hashlib
from functools import cache
from pathlib import Path

from gavebench.report.document import Picture
from gavebench.report.figures.charts import Chart
from gavebench.report.formats import csv
from gavebench.store.outputs import drawn_figures
from gavebench.system.ownership import OwnFiles


class FigureFiles:
    def __init__(self, folder: Path, prefix: str) -> None:
        self._own = OwnFiles(folder)
        self._prefix = prefix
        self._before = drawn_figures(folder)
        self.digests: dict[str, str] = {}
        self.files: dict[str, str | bytes] = {}
        """By their names within the folder."""

    def add(self, chart: Chart) -> Picture:
        # The page needs a PNG, which is hidden if the config does not ask for one.
        names = {"png": f"{self._prefix}.{chart.name}.png"}
        names |= {kind: f"{self._prefix}{chart.name}.{kind}" for kind in chart.style.formats}
        files = {kind: data for kind, name in names.items() if (data := self._own.read(name)) is not None}
        if self._before.get(chart.name) != _digest(chart, files) or len(files) < len(names):
            from gavebench.report.figures.drawing import files_of

            files = files_of(chart, list(names))
        self.digests[chart.name] = _digest(chart, files)
        self.files |= {names[kind]: content for kind, content in files.items()}
        if chart.lines:
            self.files[f"{self._prefix}{chart.name}.csv"] = csv.records(chart.lines)
        return Picture(names["png"], chart.caption, files["png"])


def _digest(chart: Chart, files: dict[str, bytes]) -> str:
    """Of the files too, so that one which has changed is drawn again."""
    data = repr((chart, chart.style.width, chart.style.font_size)).encode()
    return hashlib.sha256(b"".join([_drawing_code(), data, *files.values()])).hexdigest()[:16]


@cache
def _drawing_code() -> bytes:
    here = Path(__file__).parent
    return (here / "drawing.py").read_bytes() + (here.parent / "formats/typesetting.py").read_bytes()
