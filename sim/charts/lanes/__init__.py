"""The two-stage chain as a timeline, one lane a file."""
