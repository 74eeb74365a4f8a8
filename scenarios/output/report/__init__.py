"""A result as one self-contained HTML page, or as a fragment for a notebook."""

from relot.scenarios.output.report.page import render_fragment, render_report

__all__ = ["render_fragment", "render_report"]
