"""The two-stage chain of Paul, Asian, Goh and Torabi (doi:10.1007/s10479-017-2684-z).

`parts` has its supplier, link and manufacturer, and `network` says how they and their cycles become
a network and a plan for the engine. The rest shows the engine's state and log cycle by cycle.
"""

from relot.sim.chain.parts import Chain, Demand, IdealPlan, Link, Manufacturer, Supplier

__all__ = ["Chain", "Demand", "IdealPlan", "Link", "Manufacturer", "Supplier"]
