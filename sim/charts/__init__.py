"""Charts of a simulation. `lanes` reads the chain's log into `shapes`, which the rest draws."""

from relot.sim.charts.plots import plot_gantt, plot_stock, stacked_figure, timeline_figure

__all__ = ["plot_gantt", "plot_stock", "stacked_figure", "timeline_figure"]
