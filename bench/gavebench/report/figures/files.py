"""Write a chart's files, unless those in the folder already show the same data."""

import hashlib
import json
from functools import cache
from pathlib import Path

from gavebench.report.document import Picture
from gavebench.report.figures.charts import Chart
from gavebench.report.formats import csv
from gavebench.store.outputs import DRAWN, drawn_figures, remove_outputs
from gavebench.system.saving import write_file


class FigureFiles:
    def __init__(self, folder: Path, subfolder: str) -> None:
        self._folder, self._subfolder, self._before = folder, subfolder, drawn_figures(folder)
        self._drawn: dict[str, str] = {}
        self._written: set[Path] = set()

    def add(self, chart: Chart) -> Picture:
        # The page needs a PNG, which is hidden if the config does not ask for one.
        names = {"png": f".{chart.name}.png"} | {kind: f"{chart.name}.{kind}" for kind in chart.style.formats}
        paths = {kind: self._folder / self._subfolder / name for kind, name in names.items()}
        files = {kind: path.read_bytes() for kind, path in paths.items() if path.is_file()}
        if self._before.get(chart.name) != _digest(chart, files) or len(files) < len(paths):
            from gavebench.report.figures.drawing import files_of

            files = files_of(chart, list(names))
            for kind, content in files.items():
                write_file(paths[kind], content)
        self._drawn[chart.name] = _digest(chart, files)
        if chart.lines:
            paths["csv"] = paths["png"].with_name(f"{chart.name}.csv")
            write_file(paths["csv"], csv.records(chart.lines))
        self._written.update(paths.values())
        return Picture(paths["png"].relative_to(self._folder).as_posix(), chart.caption, files["png"])

    def remove_others(self) -> None:
        """So that a figure which has left the study is not taken for a current one."""
        remove_outputs(self._folder, self._subfolder, keep=self._written)
        if self._drawn:
            write_file(self._folder / DRAWN, json.dumps(self._drawn, indent=1) + "\n")


def _digest(chart: Chart, files: dict[str, bytes]) -> str:
    """Of the files too, so that one which has changed is drawn again."""
    data = repr((chart, chart.style.width, chart.style.font_size)).encode()
    return hashlib.sha256(b"".join([_drawing_code(), data, *files.values()])).hexdigest()[:16]


@cache
def _drawing_code() -> bytes:
    here = Path(__file__).parent
    return (here / "drawing.py").read_bytes() + (here.parent / "formats/typesetting.py").read_bytes()
