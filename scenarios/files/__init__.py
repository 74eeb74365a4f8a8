"""Scenario files: their formats, units and risks."""
