"""A released import path. The code is in `relot.scenarios.output.report`."""

from relot.scenarios.output.report import render_fragment, render_report

__all__ = ["render_fragment", "render_report"]
