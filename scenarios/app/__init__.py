"""The what-if page: a local server, and the script that it serves."""
