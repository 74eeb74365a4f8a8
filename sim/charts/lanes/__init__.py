"""The lanes of the Gantt chart, one a file."""
