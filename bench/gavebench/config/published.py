"""Moved to `printed/`."""

from gavebench.printed.published import PublishedRow, PublishedValues

__all__ = ["PublishedRow", "PublishedValues"]
