"""Scenarios, and the analyses behind each command."""
