"""What a chain survives, and what it pays beyond that."""

from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import cache
from typing import TYPE_CHECKING, Any

from relot.policies.spec import PolicyChoice, PolicySpec
from relot.scenarios.analysis.choices import (
    Progress,
    duration,
    figure_of,
    general_policy,
    round_steps,
)
from relot.scenarios.analysis.threshold import last_harmless
from relot.scenarios.recovery.costs import HARM_NOTE, saving_caveats
from relot.scenarios.scenario import Scenario, ScenarioLike, load_scenario
from relot.scenarios.view import Chart, Presentable, Table, View
from relot.scenarios.words import days, money, percent, units
from relot.sim import Chain, Disruption, Summary, summarize
from relot.sim.errors import bad_value
from relot.sim.limits import DAYS_PER_YEAR, MAX_RECOVERY_CYCLES

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_STEPS = 10


@dataclass(frozen=True)
class StressPoint:
    """What one disruption does. Times are in years, and units are those of the product."""

    delay: float
    loss: float
    time_to_recover: float
    extra: float
    late_units: float
    lost_units: float
    longest_wait: float
    harm: float = 0.0


@dataclass(frozen=True, repr=False)
class Stress(Presentable):
    """The longest delay (in years) and largest loss of one shipment that no customer notices."""

    scenario: Scenario
    policy: PolicySpec
    time_to_survive: float
    largest_loss_survived: float
    delays: tuple[StressPoint, ...]
    losses: tuple[StressPoint, ...]

    def __repr__(self) -> str:
        delay, loss = days(self.time_to_survive), percent(self.largest_loss_survived)
        return f"<Stress under {self.policy.label}: survives {delay} late or {loss} lost>"

    def table(self) -> "pd.DataFrame":
        """One row for each delay, then one for each loss."""
        import pandas as pd

        return pd.DataFrame(asdict(point) for point in (*self.delays, *self.losses[1:]))

    def plot_recovery(self, ax: "Axes | None" = None) -> "Axes":
        """Time to recover against the delay."""
        from relot.scenarios.analysis.charts import plot_by_delay

        points = {point.delay: point.time_to_recover * DAYS_PER_YEAR for point in self.delays}
        return plot_by_delay({"Time to recover in days": points}, self.time_to_survive, ax)

    def plot_extra(self, ax: "Axes | None" = None) -> "Axes":
        """Extra cost and harm against the delay."""
        from relot.scenarios.analysis.charts import plot_by_delay

        return plot_by_delay(
            _costs({point.delay: point for point in self.delays}), self.time_to_survive, ax
        )

    def plot_loss(self, ax: "Axes | None" = None) -> "Axes":
        """Extra cost and harm against the share lost."""
        from relot.scenarios.analysis.charts import plot_by_loss

        curves = _costs({point.loss: point for point in self.losses})
        return plot_by_loss(curves, self.largest_loss_survived, ax)

    def to_dict(self) -> dict[str, Any]:
        """The result in plain types."""
        return {
            "scenario": self.scenario.name,
            "policy": self.policy.name,
            "options": self.policy.options,
            "time_to_survive": self.time_to_survive,
            "largest_loss_survived": self.largest_loss_survived,
            "delays": [asdict(point) for point in self.delays],
            "losses": [asdict(point) for point in self.losses],
        }

    def view(self) -> View:
        """What is survived, then the curves."""
        columns = ["Time to recover", "Harm", "Extra", "Units late", "Sales lost", "Longest wait"]
        delays = [[days(point.delay), *_row(point)] for point in self.delays[1:]]
        losses = [[percent(point.loss), *_row(point)] for point in self.losses[1:]]
        note = "Time to recover is the length of the cycles that are off the calendar."
        return View(
            f"{self.scenario.name}: stress test under {self.policy.label}",
            self._answer(),
            [
                Table("One shipment is late", ["Delay", *columns], delays, note),
                Table("Part of one shipment is lost", ["Loss", *columns], losses, HARM_NOTE),
            ],
            [
                Chart("recovery", "Time to recover", lambda: figure_of(self.plot_recovery())),
                Chart("delay-cost", "The cost of a delay", lambda: figure_of(self.plot_extra())),
                Chart("loss-cost", "The cost of a loss", lambda: figure_of(self.plot_loss())),
            ],
            {"stress": self.table},
            saving_caveats(self.scenario.chain, (p.extra for p in (*self.delays, *self.losses))),
            self.scenario,
        )

    def _answer(self) -> list[str]:
        maker, delay = self.scenario.chain.manufacturer, days(self.time_to_survive)
        loss = percent(self.largest_loss_survived)
        answer = [
            f"Time to survive: {delay}. Every order is on time if one shipment is up to that late."
            if self.time_to_survive
            else "Time to survive: none. Any delay of a shipment reaches the customers.",
            f"Largest loss survived: {loss} of one shipment."
            if self.largest_loss_survived
            else "Largest loss survived: none.",
        ]
        if not (maker.material_safety_stock or maker.finished_safety_stock):
            answer.append("The chain holds no safety stock; relot buffer finds how much would pay.")
        elif not (self.time_to_survive and self.largest_loss_survived):
            answer.append(
                f"That is under {self.policy.label}; another policy may get more out of the "
                "same safety stock."
            )
        return answer


def _costs(points: dict[float, StressPoint]) -> dict[str, dict[float, float]]:
    return {
        "Extra cost": {size: point.extra for size, point in points.items()},
        "Harm": {size: point.harm for size, point in points.items()},
    }


def _row(point: StressPoint) -> list[str]:
    amounts = (
        *map(money, (point.harm, point.extra)),
        *map(units, (point.late_units, point.lost_units)),
    )
    return [days(point.time_to_recover), *amounts, days(point.longest_wait)]


def stress(
    scenario: ScenarioLike,
    policy: PolicyChoice | None = None,
    *,
    longest: float | str | None = None,
    progress: Progress | None = None,
) -> Stress:
    """Delay or damage one shipment of the scenario's chain, more and more.

    The scenario's own disruptions, closures and risks are left out. The curves run to the delay
    ``longest``: by default, past two cycles and past the scenario's longest delay or closure.
    """
    scenario = load_scenario(scenario)
    chain, spec = scenario.chain, general_policy(scenario, policy)
    longest = None if longest is None else _checked_longest(chain, longest)

    @cache
    def outcome(delay: float, loss: float) -> Summary:
        return summarize(chain, [Disruption(1, delay, loss)], spec.create())

    def step(done: int) -> None:
        if progress:
            progress(done, 4)

    cycle = chain.ideal.cycle
    step(0)
    survived = cycle * _threshold(chain, lambda cycles: outcome(cycles * cycle, 0.0), _cover(chain))
    step(1)
    largest = _threshold(chain, lambda loss: outcome(0.0, loss), 1.0)
    step(2)
    steps = _delays(scenario, survived, longest)
    delays = tuple(_point(chain, delay, 0.0, outcome(delay, 0.0)) for delay in steps)
    step(3)
    shares = _including([n / _STEPS for n in range(_STEPS + 1)], largest)
    losses = tuple(_point(chain, 0.0, loss, outcome(0.0, loss)) for loss in shares)
    step(4)
    return Stress(scenario, spec, survived, largest, delays, losses)


def _checked_longest(chain: Chain, longest: float | str) -> float:
    years = duration("longest", longest)
    if not 0 < years <= MAX_RECOVERY_CYCLES * chain.ideal.cycle:
        cure = f"give a delay above 0 and of at most {MAX_RECOVERY_CYCLES:,} cycles"
        raise bad_value("longest", longest, cure)
    return years


def _cover(chain: Chain) -> float:
    """A delay, in cycles, that no policy survives: the stocks run out before it ends."""
    maker = chain.manufacturer
    stock = maker.material_safety_stock / maker.material_per_unit + maker.finished_safety_stock
    return stock / chain.ideal.lot_size + 1


def _threshold(chain: Chain, outcome: Callable[[float], Summary], most: float) -> float:
    def missed(size: float) -> float:
        """Zero if every order is on time, and growing steadily from there."""
        summary = outcome(size)
        service = summary.service
        if service.on_time == 1:
            return 0.0
        waited = service.fill_rate * service.mean_wait / chain.ideal.cycle
        return summary.cycles * (waited + 1 - service.fill_rate)

    return last_harmless(missed, most)


def _delays(scenario: Scenario, survived: float, longest: float | None) -> list[float]:
    if longest is not None:
        return _including([longest * n / _STEPS for n in range(_STEPS + 1)], survived)
    listed = [disruption.delay for disruption in scenario.disruptions]
    listed += [closure.end - closure.start for closure in scenario.closures]
    end = max([survived + 2 * scenario.chain.ideal.cycle, *listed])
    return _including(round_steps(end, _STEPS), survived)


def _including(steps: list[float], bend: float) -> list[float]:
    """Add the point at which the curves bend, if it lies among the steps."""
    if bend > steps[-1] or any(abs(bend - step) < 1e-6 * steps[-1] for step in steps):
        return steps
    return sorted([*steps, bend])


def _point(chain: Chain, delay: float, loss: float, summary: Summary) -> StressPoint:
    service, ordered = summary.service, summary.cycles * chain.ideal.lot_size
    return StressPoint(
        delay,
        loss,
        time_to_recover=service.recovery_time,
        extra=summary.costs.extra,
        late_units=(service.fill_rate - service.on_time) * ordered,
        lost_units=(1 - service.fill_rate) * ordered,
        longest_wait=service.longest_wait,
        harm=summary.costs.harm,
    )
