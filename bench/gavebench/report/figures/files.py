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
    """Collects the files of a report's charts. It writes nothing itself."""

    def __init__(self, folder: Path, prefix: str) -> None:
        self._folder = OwnFiles(folder)
        self._prefix = prefix
        self._earlier_digests = drawn_figures(folder)
        self.digests: dict[str, str] = {}
        """The digest of each chart with its images, by the chart's name."""
        self.files: dict[str, str | bytes] = {}
        """The content of each file, by its name within the folder."""

    def add(self, chart: Chart) -> Picture:
        """Collect a chart's images and its CSV file, and return the picture for the page."""
        names = self._image_names(chart)
        images = self._existing_images(names)
        has_all_formats = len(images) == len(names)
        is_unchanged = self._earlier_digests.get(chart.name) == _digest(chart, images)
        if not (has_all_formats and is_unchanged):
            from gavebench.report.figures.drawing import files_of  # matplotlib is slow to import

            images = files_of(chart, list(names))

        self.digests[chart.name] = _digest(chart, images)
        for image_format, image in images.items():
            self.files[names[image_format]] = image
        if chart.lines:
            self.files[f"{self._prefix}{chart.name}.csv"] = csv.records(chart.lines)
        return Picture(names["png"], chart.caption, images["png"])

    def _image_names(self, chart: Chart) -> dict[str, str]:
        """Name a file for each format. The page needs a PNG, which is hidden if the config does not ask for one."""
        names = {"png": f"{self._prefix}.{chart.name}.png"}
        for image_format in chart.style.formats:
            names[image_format] = f"{self._prefix}{chart.name}.{image_format}"
        return names

    def _existing_images(self, names: dict[str, str]) -> dict[str, bytes]:
        images = {}
        for image_format, name in names.items():
            image = self._folder.read(name)
            if image is not None:
                images[image_format] = image
        return images


def _digest(chart: Chart, images: dict[str, bytes]) -> str:
    """Digest all that decides a picture, and the images too, so that one which has changed is drawn again."""
    shown = (chart, chart.style.width, chart.style.font_size)
    content = b"".join([_drawing_code(), repr(shown).encode(), *images.values()])
    return hashlib.sha256(content).hexdigest()[:16]


@cache
def _drawing_code() -> bytes:
    """Read the source files that turn a chart into a picture."""
    here = Path(__file__).parent
    sources = sorted(here.glob("drawing/*.py"))
    sources.append(here.parent / "formats/typesetting.py")
    return b"".join(source.read_bytes() for source in sources)
