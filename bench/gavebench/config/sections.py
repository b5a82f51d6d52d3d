"""What all sections of a config share: their base class, and the types of their simplest keys."""

from typing import Annotated, Any

from pydantic import Field, model_validator

from gavebench.config.values import Model, OneOrMore, Size, Whole

Name = Annotated[str, Field(min_length=1, max_length=200)]
Names = Annotated[list[Name], OneOrMore]
Numbers = Annotated[list[Whole], OneOrMore]
Sizes = Annotated[list[Size], Field(max_length=100), OneOrMore]


class Section(Model):
    """A set of keys in a config. A key with no value counts as not given."""

    @model_validator(mode="before")
    @classmethod
    def _without_empty_keys(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        kept = {}
        for key, value in data.items():
            is_unknown = key not in cls.model_fields  # it stays, so that it is refused
            if value is not None or is_unknown:
                kept[key] = value
        return kept
