"""Choose tables, sizes and methods by their numbers and names."""

from collections.abc import Iterable

from gavebench.config.sections import Names, Numbers, Section, Sizes
from gavebench.errors import InputError, suggest


class Selection(Section):
    """A part of a study, as the flags of these names choose it. Its sizes replace the config's."""

    tables: Numbers = []
    sizes: Sizes = []
    methods: Names = []

    def takes(self, key: str, *names: object) -> bool:
        """Whether a key, such as "methods", chooses the thing that has these names. An empty key chooses all."""
        asked = {str(value).lower() for value in getattr(self, key)}
        if not asked:
            return True
        return any(str(name).lower() in asked for name in names)

    def require_known(self, key: str, known: Iterable[object]) -> None:
        """Refuse a value of a key that would choose nothing."""
        names = list(dict.fromkeys(str(name).lower() for name in known))
        for value in getattr(self, key):
            if str(value).lower() in names:
                continue
            noun = key.removesuffix("s")
            if key == "methods":
                raise InputError(f"there is no {noun} {value!r}; {suggest(value, names)}")
            raise InputError(f"there is no {noun} {value!r}; choose from {', '.join(names)}")


def labels_matching(name: str, methods: dict[str, str]) -> list[str]:
    """List the labels that a name in a config may mean. `methods` gives the name of each label's method.

    A label as it is written counts most, then a label in any letter case, and then a method's name.
    """
    if name in methods:
        return [name]
    by_label = [label for label in methods if label.lower() == name.lower()]
    if by_label:
        return by_label
    return [label for label, method in methods.items() if method == name.lower()]
