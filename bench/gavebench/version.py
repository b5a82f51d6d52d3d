"""The release."""

__version__ = "1.5.0"
