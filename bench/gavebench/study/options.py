"""The choices of one command that are not part of the config."""

from pathlib import Path

from pydantic import Field

from gavebench.config.values import Model


class Options(Model):
    """Each field is the flag of `gavebench run` with the same name."""

    out: Path | None = None
    """Without a folder of the user's, no inputs are kept."""
    jobs: int | None = Field(default=None, ge=1, le=10_000)
    label: str = ""
    fresh: bool = False
    retime: bool = False
    scheduler: str | None = None
