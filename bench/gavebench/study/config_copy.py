"""Write the copy of a config that travels with a run's folder, and load it again."""

from dataclasses import replace
from pathlib import Path

import yaml

from gavebench.config.loading import ConfigFile, load_config
from gavebench.config.selection import Selection
from gavebench.store.info import RunInfo


def config_text(info: RunInfo) -> str:
    """Return the config as it was run, in YAML. If flags chose a part of the study, the key `only` has that part."""
    config = info.config
    tables_run = {cell.table for cell in info.cells} & set(config.numbers)
    parts = [_part_that_was_run(info, number) for number in sorted(tables_run)]
    has_every_table = len(parts) == len(config.tables)
    narrows_a_table = any(part.sizes or part.methods for part in parts)

    # The defaults are spelt out, since a later release may have others.
    keys = config.model_dump(mode="json", exclude_none=True, exclude={"only"}, warnings=False)
    if narrows_a_table or not has_every_table:
        keys["only"] = [part.model_dump(exclude_unset=True) for part in parts]
    return yaml.safe_dump(keys, sort_keys=False, allow_unicode=True, default_flow_style=None, width=120)


def _part_that_was_run(info: RunInfo, number: int) -> Selection:
    """Select the run's cells of one table. Sizes and methods are named only where they are not the config's."""
    table = info.config.table(number)
    cells = [cell for cell in info.cells if cell.table == number]
    sizes = {cell.problem.size for cell in cells if cell.problem.size}
    labels = list(dict.fromkeys(cell.method.label for cell in cells))

    part: dict[str, object] = {"tables": [number]}
    if sizes and sizes != set(table.sizes):
        part["sizes"] = sorted(sizes)
    if len(labels) != len(table.methods):
        part["methods"] = labels
    return Selection.model_validate(part)


def load_config_copy(path: Path) -> ConfigFile:
    """Load the copy in a run's folder, with the defaults of the release that wrote it.

    Before format 6, a copy left out each key that had its default. Two of the defaults have changed since.
    """
    source = load_config(path)
    config = source.config
    if "search" not in config.model_fields_set:
        config = config.model_copy(update={"search": "guided"})
    if "statistic" not in config.timing.model_fields_set:
        timing = config.timing.model_copy(update={"statistic": "least"})
        config = config.model_copy(update={"timing": timing})
    return replace(source, config=config)
