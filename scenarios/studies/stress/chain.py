"""What a chain survives, and what it pays beyond that."""

from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import cache
from typing import Any

from relot.policies.loading.spec import PolicyChoice, PolicySpec
from relot.scenarios.files.scenario import Scenario
from relot.scenarios.output.presenting import Axes, DataFrame, Progress, chart, frame
from relot.scenarios.output.view import Presentable, Table, View
from relot.scenarios.output.words import days, money, percent, units
from relot.scenarios.studies.choices import duration, general_policy, round_steps
from relot.scenarios.studies.run.costs import HARM_NOTE, saving_caveats
from relot.scenarios.studies.threshold import last_harmless
from relot.sim import Chain, Disruption, Summary, summarize
from relot.sim.errors import bad_value
from relot.sim.limits import DAYS_PER_YEAR, MAX_RECOVERY_CYCLES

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


_Measures = dict[str, Callable[[StressPoint], float]]
_COSTS: _Measures = {"Extra cost": lambda point: point.extra, "Harm": lambda point: point.harm}
_RECOVERY: _Measures = {"Time to recover in days": lambda p: p.time_to_recover * DAYS_PER_YEAR}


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

    def table(self) -> DataFrame:
        """One row for each delay, then one for each loss."""
        return frame(asdict(point) for point in (*self.delays, *self.losses[1:]))

    def plot_recovery(self, ax: Axes | None = None) -> Axes:
        """Time to recover against the delay."""
        return self._plot("delay", _RECOVERY, ax)

    def plot_extra(self, ax: Axes | None = None) -> Axes:
        """Extra cost and harm against the delay."""
        return self._plot("delay", _COSTS, ax)

    def plot_loss(self, ax: Axes | None = None) -> Axes:
        """Extra cost and harm against the share lost."""
        return self._plot("loss", _COSTS, ax)

    def _plot(self, kind: str, measures: _Measures, ax: Axes | None) -> Axes:
        from relot.scenarios.studies.charts import plot_curves

        points = self.delays if kind == "delay" else self.losses
        survived = self.time_to_survive if kind == "delay" else self.largest_loss_survived
        curves = {name: {getattr(p, kind): of(p) for p in points} for name, of in measures.items()}
        return plot_curves(curves, kind, survived, ax)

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
                chart("recovery", "Time to recover", self.plot_recovery),
                chart("delay-cost", "The cost of a delay", self.plot_extra),
                chart("loss-cost", "The cost of a loss", self.plot_loss),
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


def _row(point: StressPoint) -> list[str]:
    costs = money(point.harm), money(point.extra)
    missed = units(point.late_units), units(point.lost_units)
    return [days(point.time_to_recover), *costs, *missed, days(point.longest_wait)]


def stress_chain(
    scenario: Scenario, policy: PolicyChoice | None, longest: float | str | None, step: Progress
) -> Stress:
    """`stress` for the chain."""
    chain, spec = scenario.chain, general_policy(scenario, policy)
    cycle = chain.ideal.cycle
    end = None if longest is None else duration("longest", longest)
    if end is not None and not 0 < end <= MAX_RECOVERY_CYCLES * cycle:
        cure = f"give a delay above 0 and of at most {MAX_RECOVERY_CYCLES:,} cycles"
        raise bad_value("longest", longest, cure)

    @cache
    def outcome(delay: float, loss: float) -> Summary:
        return summarize(chain, [Disruption(1, delay, loss)], spec.create())

    step(0, 4)
    survived = cycle * last_harmless(lambda n: _missed(chain, outcome(n * cycle, 0)), _cover(chain))
    step(1, 4)
    largest = last_harmless(lambda loss: _missed(chain, outcome(0, loss)), 1.0)
    step(2, 4)
    steps = _including(_delays(scenario, survived, end), survived)
    delays = tuple(_point(chain, delay, 0.0, outcome(delay, 0)) for delay in steps)
    step(3, 4)
    shares = _including([n / _STEPS for n in range(_STEPS + 1)], largest)
    losses = tuple(_point(chain, 0.0, loss, outcome(0, loss)) for loss in shares)
    step(4, 4)
    return Stress(scenario, spec, survived, largest, delays, losses)


def _cover(chain: Chain) -> float:
    """A delay, in cycles, that no policy survives: the stocks run out before it ends."""
    maker = chain.manufacturer
    stock = maker.material_safety_stock / maker.material_per_unit + maker.finished_safety_stock
    return stock / chain.ideal.lot_size + 1


def _missed(chain: Chain, summary: Summary) -> float:
    """Zero if every order is on time, and growing steadily from there."""
    service = summary.service
    waited = service.fill_rate * service.mean_wait / chain.ideal.cycle
    return 0.0 if service.on_time == 1 else summary.cycles * (waited + 1 - service.fill_rate)


def _delays(scenario: Scenario, survived: float, longest: float | None) -> list[float]:
    if longest is not None:
        return [longest * n / _STEPS for n in range(_STEPS + 1)]
    listed = [disruption.delay for disruption in scenario.disruptions]
    listed += [closure.end - closure.start for closure in scenario.closures]
    return round_steps(max([survived + 2 * scenario.chain.ideal.cycle, *listed]), _STEPS)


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
