"""Charts of a simulation, drawn from its event log."""
