"""Format 2: a plant, from a scenario file, a workbook, CSV files or pandas frames."""
