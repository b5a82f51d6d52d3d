"""Users' code: load it, send it to the workers, and observe what it is made of and what it reads."""
