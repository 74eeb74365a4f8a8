"""Policies under random disruptions: risks, draws, replications, statistics and sweeps.

Nothing is imported here, as reading a scenario needs only `risks`.
"""
