"""A plant's result as a timeline: `scope` chooses what to show, and the rest lays it out."""

from relot.sim.charts.lanes.plant.layout import plant_timelines

__all__ = ["plant_timelines"]
