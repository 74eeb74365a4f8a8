"""Where a plant is exposed."""
