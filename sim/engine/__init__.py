"""The SimPy processes that play out a plan. They know no prices, and only write the log."""
