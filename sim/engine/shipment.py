"""A shipment on the link."""

from dataclasses import dataclass, field

from relot.sim.disruption import Disruption


@dataclass(slots=True)
class Shipment:
    """The truth about a shipment. Policies see it only through `LinkProcess.incoming`."""

    cycle: int
    sent: float
    ready: float
    departure: float = 0.0
    arrival: float = 0.0
    delay: float = 0.0
    loss: float = 0.0
    revealed: bool = False
    untold: list[Disruption] = field(default_factory=list)  # one for each time of news
    known_delay: float = 0.0
    known_loss: float = 0.0
