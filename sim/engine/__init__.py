"""The SimPy processes. They know no prices; all they produce is the event log."""
