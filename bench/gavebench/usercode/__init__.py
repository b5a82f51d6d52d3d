"""Users' methods and families: load them, tell when they have changed, and take them to the workers."""
