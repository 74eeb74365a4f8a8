"""Limits of size and the rounding tolerance."""

DAYS_PER_YEAR = 365.0

TOLERANCE = 1e-9
"""Quantities within this share of a lot, and times within this share of a cycle, are equal."""

MAX_CYCLES = 1_000_000
"""The last cycle that can be disrupted. Beyond it a float no longer resolves the tolerance."""

MAX_RECOVERY_CYCLES = 10_000
"""The longest plan, and the longest a chain may stay off its calendar after a disruption."""

MAX_YEARS = 100
"""In a plant, the longest time of anything, and the furthest from the start that it is planned."""

LAST_YEAR = 10 * MAX_YEARS
"""By then a plant must have carried out its plan."""

MAX_ROWS = 500_000
"""The most jobs and shipments that filling in proposes for a plant."""

MAX_REPLACEMENTS = 200
"""The most added shipments of one source that may lose goods, beyond 20 for each planned one."""
