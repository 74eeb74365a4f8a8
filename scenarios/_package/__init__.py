"""relot: a shipment is late or damaged, so what should we make next, and what will it cost?

The library is in `relot.sim`, `relot.policies` and `relot.scenarios`.
"""

# This folder is installed as the package `relot` itself; see pyproject.toml.

__all__ = ["__version__"]

__version__ = "0.2.0"
