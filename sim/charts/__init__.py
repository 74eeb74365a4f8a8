"""Charts of a simulation, drawn from its event log."""

from relot.sim.charts.figures import plot_gantt, plot_stock, stacked_figure, timeline_figure

__all__ = ["plot_gantt", "plot_stock", "stacked_figure", "timeline_figure"]
