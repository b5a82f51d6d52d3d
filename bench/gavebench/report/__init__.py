"""From stored records to tables, figures, the page and comparisons. Nothing here solves."""
