"""What a run keeps: cells, records and its folder. It knows nothing of a config's schema."""
