"""The first step of a plan, which loads a config and checks it. One schema serves the user's YAML and a stored run."""
