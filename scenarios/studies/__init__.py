"""One folder for each question that relot answers."""
