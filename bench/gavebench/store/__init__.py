"""What a run keeps: cells, records, inputs and its folder. Nothing here judges a result."""
