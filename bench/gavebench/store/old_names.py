"""Names from earlier releases, which the code that a run keeps in its folder may still use.

They exist only while such code is loaded, so that an old run can be verified.
"""

import sys
from importlib import import_module
from operator import attrgetter
from pathlib import Path

from gavebench.problems import Gave, Lcp
from gavebench.store.outputs import INPUTS

# The name of a module up to version 1.3, and its present name.
_RENAMED_MODULES = {
    "gavebench.methods.shifts": "gavebench.methods.mn_and_ssmn",
    "gavebench.problems.gallery.grids": "gavebench.problems.gallery.paper_examples",
}
# A class, an old name of one of its attributes, and the present name.
_RENAMED_ATTRIBUTES = [
    (Gave, "sizes", "abs_matrix"),
    (Lcp, "is_held", "is_active"),
]


def is_stored(plugin_path: str) -> bool:
    """Whether a plugin lies within a folder `inputs`, as it does in a run's folder and in an unpacked copy of that."""
    return INPUTS in Path(plugin_path).parent.parts


def define_old_names() -> None:
    """Make each old name lead to the module or the attribute that has taken its place."""
    for old_name, present_name in _RENAMED_MODULES.items():
        module = import_module(present_name)
        package_name, _, last_name = old_name.rpartition(".")
        sys.modules[old_name] = module  # for the statement `import a.b`
        setattr(sys.modules[package_name], last_name, module)  # for the expression `a.b`
    for owner, old_name, present_name in _RENAMED_ATTRIBUTES:
        setattr(owner, old_name, property(attrgetter(present_name)))


def remove_old_names() -> None:
    """Undo `define_old_names`. Nothing happens if that was not called."""
    for old_name in _RENAMED_MODULES:
        if old_name in sys.modules:
            package_name, _, last_name = old_name.rpartition(".")
            del sys.modules[old_name]
            delattr(sys.modules[package_name], last_name)
    for owner, old_name, _ in _RENAMED_ATTRIBUTES:
        if old_name in vars(owner):
            delattr(owner, old_name)
