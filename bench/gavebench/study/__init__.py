"""From a config to stored records: plan the cells, sweep ω, time the solves."""
