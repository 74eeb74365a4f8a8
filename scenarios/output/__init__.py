"""A result's view, and the terminal, report and files made from it. It knows no study."""
