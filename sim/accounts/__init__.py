"""What follows from the log: costs, service and the cause of each late order."""
