"""From YAML, plugins and printed values to a plan of cells."""
