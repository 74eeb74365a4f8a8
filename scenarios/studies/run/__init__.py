"""One simulation as a planner wants it: what to make, when, and what it costs."""
