"""The one schema of a study, for the user's YAML and for storage, and the file of published values."""
