"""The operating system: memory and cores, signals, and safe writing."""
