"""Reading what users write, and writing files without losing any of theirs."""
