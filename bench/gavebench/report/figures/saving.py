"""Write a chart's files, unless those in the folder already show the same data."""

import hashlib
import json
from functools import cache
from pathlib import Path

from gavebench.report.document import Picture
from gavebench.report.figures.charts import Chart, Style
from gavebench.report.formats import csv
from gavebench.system.saving import write_file

_LIST = ".drawn.json"


class Gallery:
    def __init__(self, folder: Path, subfolder: str, style: Style, *, remember: bool) -> None:
        self._folder, self._prefix, self._style = folder / subfolder, f"{subfolder}/" if subfolder else "", style
        self._remember, self._before = remember, _read(self._folder / _LIST) if remember else {}
        self._drawn: dict[str, str] = {}
        self.written: list[Path] = []

    def add(self, chart: Chart) -> Picture:
        # The page needs a PNG, which is hidden if the config does not ask for one.
        names = {"png": f".{chart.name}.png"} | {kind: f"{chart.name}.{kind}" for kind in self._style.formats}
        paths = {kind: self._folder / name for kind, name in names.items()}
        files = {kind: path.read_bytes() for kind, path in paths.items() if path.is_file()}
        if self._before.get(chart.name) != self._digest(chart, files):
            from gavebench.report.figures.drawing import files_of

            files = files_of(chart, self._style, list(names))
            for kind, content in files.items():
                write_file(paths[kind], content)
        self._drawn[chart.name] = self._digest(chart, files)
        self.written += paths.values()
        if chart.lines:
            self.written.append(self._folder / f"{chart.name}.csv")
            write_file(self.written[-1], csv.records(chart.lines))
        return Picture(self._prefix + names["png"], chart.caption, files["png"])

    def close(self) -> None:
        if self._remember and self._drawn:
            self.written.append(self._folder / _LIST)
            write_file(self.written[-1], json.dumps(self._drawn, indent=1) + "\n")

    def _digest(self, chart: Chart, files: dict[str, bytes]) -> str:
        """Of the files too, so that one which is missing or changed is drawn again."""
        data = repr((chart.panels, self._style.width, self._style.font_size)).encode()
        return hashlib.sha256(b"".join([_drawing_code(), data, *files.values()])).hexdigest()[:16]


@cache
def _drawing_code() -> bytes:
    here = Path(__file__).parent
    return (here / "drawing.py").read_bytes() + (here.parent / "formats/typesetting.py").read_bytes()


def _read(path: Path) -> dict[str, str]:
    try:
        return dict(json.loads(path.read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}
