"""What a network is: its parts, its plan, what can go wrong, and the log of what happened."""
