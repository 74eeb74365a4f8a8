"""Results as timelines: the two-stage chain, one lane a file, and a `plant`."""
