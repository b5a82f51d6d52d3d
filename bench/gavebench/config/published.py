"""Moved to `printed/`."""

from gavebench.printed.published import PublishedRow, PublishedValues

__all__ = ["PublishedRow", "PublishedValues"]


def read_published(path):
    from gavebench.config.schema import Config
    from gavebench.printed import pairing

    return pairing.read_published(path, path.name, Config(tables={"example": 1})).rows
