"""The defaults of an experiment and its limits of size."""

DEFAULT_SEED = 1
DEFAULT_CYCLES = 200
DEFAULT_REPLICATIONS = 100
DEFAULT_WORK = 3_000_000
"""A plant gets fewer replications if these would replan more rows than this."""

DEFAULT_MAX_REPLICATIONS = 10_000
"""Where adding replications for the sake of precision stops."""

MAX_SEED = 2**128 - 1
MAX_POLICIES = 20
MAX_POINTS = 2_500
MAX_WORKERS = 256

MAX_RUNS = 1_000_000
"""Points × policies × replications. Each run keeps one row of numbers in memory."""

MAX_TOTAL_CYCLES = 10**10
"""Runs × cycles."""

MAX_OUTAGES = 10_000
"""Of one risk in one replication of a plant."""

MAX_REPLANNED_ROWS = 10_000_000
"""The rows that a plant's policy sees × the news to expect in a replication."""

MAX_ORDER_RUNS = 50_000_000
"""Runs × a plant's orders. Each run keeps a number for each order."""
