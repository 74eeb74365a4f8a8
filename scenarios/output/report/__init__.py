"""A result as one self-contained HTML page, or as a fragment for a notebook."""

from relot.scenarios.output.report.gantt import gantt_data, gantt_script, gantt_style
from relot.scenarios.output.report.page import render_fragment, render_report

__all__ = ["gantt_data", "gantt_script", "gantt_style", "render_fragment", "render_report"]
