"""A cell as a published row sees it: the names that it goes by, and the settings that it has."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from gavebench.config.values import Parameters
from gavebench.methods.registry import RegisteredMethod
from gavebench.printed.grid import spelling
from gavebench.printed.latex_text import shown_text
from gavebench.printed.published import PublishedRow
from gavebench.store import Cell

_ORNAMENTS = re.compile(r"\((ours|new|proposed|this \w+)\)|\[[^]]+\]|\b(iteration|method)\b|[*†]", re.IGNORECASE)


def key_of(name: str) -> str:
    """The form in which names are compared, so that letter case and typography do not count."""
    return spelling(name).lower()


def method_key(name: str, known: Collection[str]) -> str:
    """The key of a printed method. A table may mark its authors' method, as in SSMN* or SSMN (ours)."""
    key = key_of(name)
    if key in known:
        return key
    return key_of(_ORNAMENTS.sub("", name))


@dataclass(frozen=True)
class Candidate:
    """A cell that a published row may be about."""

    cell: Cell
    method: RegisteredMethod
    constants: dict[str, Any]
    """The problem's parameters with their defaults, n, and m where n = m²."""

    @cached_property
    def labels(self) -> set[str]:
        """The keys of the method's label and of its mathematical name."""
        label = self.cell.method.label
        math = shown_text(f"${self.cell.method.math}$")
        return {key_of(label), key_of(math)} - {""}

    @property
    def parameter_names(self) -> set[str]:
        """The names of all the method's parameters, also of those that the config does not give."""
        return set(self.method.defaults)

    @property
    def setting_names(self) -> set[str]:
        """The names of all settings of the method, of the problem and of the stopping rule."""
        return self.parameter_names | set(self.constants) | {"tol", "test"}

    def configured(self, name: str) -> object:
        """The value that the cell has for a setting. None if it has no such setting."""
        values = {"test": self.cell.stopping.test} | self.constants | self.method.defaults | self.cell.parameters
        return values.get(name)

    def name_for(self, printed_name: str, row: PublishedRow) -> str:
        """The cell's name for a printed setting. For example, α_MN is the α of MN."""
        letter, _, subscript = printed_name.partition("_")
        is_letter_a_parameter = letter in self.method.defaults and printed_name not in self.method.defaults
        if is_letter_a_parameter and subscript and key_of(subscript) in key_of(row.method or ""):
            return letter
        if printed_name.lower() in ("parameter", "parameters") and len(self.cell.parameters) == 1:
            (only_parameter,) = self.cell.parameters
            return only_parameter
        return printed_name

    def settings_in(self, row: PublishedRow) -> Parameters:
        """The row's own settings, and the numbers in its caption that this cell has a use for."""
        settings: Parameters = {}
        for name, values in row.stated.items():
            is_one_number = len(values) == 1 and not isinstance(values[0], str)
            if is_one_number and name in self.setting_names:
                settings[name] = values[0]
        for printed_name, value in row.settings.items():
            settings[self.name_for(printed_name, row)] = value
        return settings

    def replayed_parameters(self, row: PublishedRow) -> Parameters:
        """The method's parameters that the row chooses.

        A paper's table may also show a default, or the rounded value of a formula. Neither is a choice.
        """
        parameters = {}
        for name, value in self.settings_in(row).items():
            if name not in self.method.defaults:
                continue
            is_only_shown = self.cell.method.defaults.get(name) == value or name in self.cell.formulas
            if is_only_shown and not row.is_typed:
                continue
            if name == "omega" and isinstance(value, int):
                value = float(value)
            parameters[name] = value
        return parameters
