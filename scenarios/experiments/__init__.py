"""Policies under random disruptions: risks, draws, replications, statistics and sweeps."""
