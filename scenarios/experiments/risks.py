"""Risks, and reading them from the ``[[risk]]`` tables of a scenario."""

import math
import unicodedata
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from relot.scenarios.experiments import distributions as laws
from relot.scenarios.experiments.limits import MAX_LISTED_VALUES, MAX_RISKS
from relot.scenarios.files.units import parse_duration, parse_number, parse_share
from relot.scenarios.words import days, percent
from relot.sim.errors import InputError, LimitError, bad_value, suggestion

PARAMETERS = {
    "uniform": (("low", "high"), ()),
    "triangular": (("low", "high"), ("mode", "mean")),
    "exponential": (("mean",), ("high",)),
    "lognormal": (("mean", "sd"), ("high",)),
    "gamma": (("mean", "sd"), ("high",)),
    "beta": (("mean", "sd"), ("low", "high")),
    "listed": (("values",), ("weights",)),
    "fixed": (("value",), ()),
}
"""Each distribution's required and optional keys."""

Parser = Callable[[str, object], float]


@dataclass(frozen=True)
class Spell:
    """Bad conditions that begin on average ``every`` so many years and last ``length`` years.

    While they last, a shipment is hit with ``probability`` in place of the risk's usual one.
    """

    every: float
    length: float
    probability: float

    @property
    def share(self) -> float:
        """The share of all time that lies in a spell."""
        return self.length / self.every


@dataclass(frozen=True)
class Risk:
    """Hits each shipment with ``probability``. ``stream`` names its own random numbers."""

    probability: float
    delay: laws.Distribution
    loss: laws.Distribution
    spell: Spell | None
    stream: str
    name: str = ""

    @property
    def mean_probability(self) -> float:
        """The share of all shipments that are hit, in spells and out of them."""
        if self.spell is None:
            return self.probability
        return self.probability + self.spell.share * (self.spell.probability - self.probability)

    @property
    def description(self) -> str:
        """The risk in one plain phrase."""
        harms = [
            f"{verb} {_in_words(law, words)}"
            for verb, law, words in (
                ("is delayed by", self.delay, days),
                ("loses", self.loss, percent),
            )
            if law != laws.Fixed(0.0)
        ]
        text = f"with a chance of {percent(self.probability)}, a shipment "
        text += " and ".join(harms) or "comes to no harm"
        if spell := self.spell:
            text += (
                f"; the chance is {percent(spell.probability)} in spells that on average last "
                f"{days(spell.length)} and begin every {days(spell.every)}"
            )
        return f"{self.name}: {text}" if self.name else text


def _in_words(law: laws.Distribution, words: Callable[[float], str]) -> str:
    if isinstance(law, laws.Fixed):
        return words(law.mean)
    shape = law.uncapped if isinstance(law, laws.Capped) else law
    details = [type(shape).__name__.lower()]
    if isinstance(shape, laws.Uniform | laws.Triangular | laws.Beta):
        details.append(f"{words(shape.low)} to {words(shape.high)}")
    if isinstance(shape, laws.Listed):
        details.append(f"{words(min(shape.values))} to {words(max(shape.values))}")
    if isinstance(shape, laws.Lognormal | laws.Gamma | laws.Beta):
        details.append(f"sd {words(shape.sd)}")
    if isinstance(law, laws.Capped):
        details.append(f"at most {words(law.high)}")
    return f"{words(law.mean)} on average ({', '.join(details)})"


def read_risks(tables: Sequence[Any]) -> tuple[Risk, ...]:
    """Check the ``[[risk]]`` tables of a scenario and turn them into risks."""
    if not isinstance(tables, list | tuple):
        raise bad_value("risk", tables, "write each risk under its own [[risk]], with two brackets")
    if len(tables) > MAX_RISKS:
        raise LimitError(f"{len(tables):,} risks are past the limit of {MAX_RISKS}; join some")
    streams: Counter[str] = Counter()
    return tuple(_risk(f"risk.{n}", table, streams) for n, table in enumerate(tables, 1))


def _risk(field: str, table: Any, streams: Counter[str]) -> Risk:
    _check_keys(field, table, ("probability",), ("delay", "loss", "spell", "name"))
    if "delay" not in table and "loss" not in table:
        raise InputError(f'{field} does no harm: give it a delay, such as "5 days", or a loss')
    return Risk(
        probability=parse_share(f"{field}.probability", table["probability"]),
        delay=_distribution(f"{field}.delay", table.get("delay", 0), parse_duration),
        loss=_distribution(f"{field}.loss", table.get("loss", 0), parse_share),
        spell=_spell(f"{field}.spell", table["spell"]) if "spell" in table else None,
        stream=_stream(field, table, streams),
        name=table.get("name", ""),
    )


def _stream(field: str, table: Mapping[str, Any], streams: Counter[str]) -> str:
    """Name a stream so that neither other risks nor this one's numbers change its draws."""
    if "name" in table:
        name = table["name"]
        if not isinstance(name, str) or not name.strip():
            raise bad_value(f"{field}.name", name, 'give some text, such as "port strike"')
        if streams[stream := f"name {unicodedata.normalize('NFKC', name).strip()}"]:
            raise bad_value(f"{field}.name", name, "another risk has this name; choose a new one")
        streams[stream] += 1
        return stream
    form = " ".join(f"{key} {_kind(table[key])}" for key in ("delay", "loss") if key in table)
    streams[form] += 1
    return f"{form} {streams[form]}"


def _spell(field: str, table: Any) -> Spell:
    _check_keys(field, table, ("every", "length", "probability"), ())
    every, length = (parse_duration(f"{field}.{key}", table[key]) for key in ("every", "length"))
    if length == 0:
        raise bad_value(f"{field}.length", table["length"], "give a time above 0")
    if every <= length:
        cure = f"this runs from one spell's start to the next, so give more than {field}.length"
        raise bad_value(f"{field}.every", table["every"], cure)
    return Spell(every, length, parse_share(f"{field}.probability", table["probability"]))


def _kind(given: object) -> str:
    if not isinstance(given, Mapping):
        return "listed" if isinstance(given, list | tuple) else "fixed"
    return str(given.get("distribution", "listed" if "values" in given else "")).strip().lower()


def _distribution(field: str, given: Any, parse: Parser) -> laws.Distribution:
    kind = _kind(given)
    if not isinstance(given, Mapping):
        if kind == "fixed":
            return laws.Fixed(parse(field, given))
        return _listed(field, given, None, parse)
    if kind not in PARAMETERS:
        raise _unknown_distribution(f"{field}.distribution", given.get("distribution"))
    required, optional = PARAMETERS[kind]
    _check_keys(field, given, required, (*optional, "distribution"))
    if kind == "listed":
        return _listed(f"{field}.values", given["values"], given.get("weights"), parse)
    numbers = {key: parse(f"{field}.{key}", given[key]) for key in given if key != "distribution"}

    def refusal(key: str, cure: str) -> InputError:
        return bad_value(f"{field}.{key}", given[key], cure)

    if kind == "fixed":
        return laws.Fixed(numbers["value"])
    if "high" not in numbers and parse is parse_share and kind != "beta":
        cure = 'this can give a loss above 1; cap it with high = "100%", or use "beta"'
        raise refusal("distribution", cure)
    if "high" not in numbers and parse is parse_duration and kind == "beta":
        raise InputError(f"{field}.high is missing: give the longest delay")
    return _shaped(kind, numbers, refusal)


def _shaped(
    kind: str, numbers: dict[str, float], refusal: Callable[[str, str], InputError]
) -> laws.Distribution:
    low, high = numbers.get("low", 0.0), numbers.get("high", 1.0 if kind == "beta" else math.inf)
    if low > high:
        raise refusal("low", "give a value of at most high")
    if kind == "uniform":
        return laws.Uniform(low, high)
    for key in ("mode", "mean"):
        if not low <= numbers.get(key, low) <= high:
            raise refusal(key, f"give a value from {'low' if low else '0'} to high")
    if kind == "triangular":
        return _triangular(low, high, numbers, refusal)
    mean, sd = numbers["mean"], numbers.get("sd", numbers["mean"])
    if sd <= 1e-9 * mean:
        return laws.Fixed(mean)
    if sd > 1e3 * mean:
        raise refusal("sd", "give at most 1,000 times the mean")
    if kind == "beta":
        if sd**2 >= (mean - low) * (high - mean) * (1 - 1e-9):
            cure = "no beta spreads so widely; give less than sqrt((mean - low) × (high - mean))"
            raise refusal("sd", cure)
        return laws.Beta(mean, sd, low, high)
    law: laws.Distribution = laws.Exponential(mean)
    if kind != "exponential":
        law = laws.Gamma(mean, sd) if kind == "gamma" else laws.Lognormal(mean, sd)
    return laws.Capped(law, high) if "high" in numbers else law


def _triangular(
    low: float, high: float, numbers: dict[str, float], refusal: Callable[[str, str], InputError]
) -> laws.Triangular:
    if ("mode" in numbers) == ("mean" in numbers):
        raise refusal("distribution", "give either mode, the most likely value, or mean")
    mode = numbers["mode"] if "mode" in numbers else 3 * numbers["mean"] - low - high
    if not low - 1e-9 * high <= mode <= high * (1 + 1e-9):
        raise refusal("mean", "a triangle's mean lies in the middle third from low to high")
    return laws.Triangular(low, min(max(mode, low), high), high)


def _listed(field: str, values: Any, weights: Any, parse: Parser) -> laws.Listed:
    if not isinstance(values, list | tuple) or not 0 < len(values) <= MAX_LISTED_VALUES:
        raise bad_value(field, values, f"give a list of 1 to {MAX_LISTED_VALUES:,} values")
    name = field.removesuffix(".values") + ".weights"
    weights = [1.0] * len(values) if weights is None else weights
    if not isinstance(weights, list | tuple) or len(weights) != len(values):
        raise bad_value(name, weights, f"give a list of {len(values)}, one for each value")
    sizes = tuple(_weight(f"{name}.{n}", weight) for n, weight in enumerate(weights, 1))
    if not any(sizes):
        raise bad_value(name, weights, "give at least one weight above 0")
    return laws.Listed(tuple(parse(f"{field}.{n}", v) for n, v in enumerate(values, 1)), sizes)


def _unknown_distribution(field: str, name: object) -> InputError:
    if name is None:
        return InputError(f"{field} is missing: use one of: {', '.join(PARAMETERS)}")
    if str(name).strip().lower() in ("normal", "gaussian"):
        cure = 'this can give a negative value; "gamma" and "beta" also take mean and sd'
        return bad_value(field, name, cure)
    return bad_value(field, name, suggestion(str(name), PARAMETERS))


def _check_keys(field: str, table: Any, required: Sequence[str], optional: Sequence[str]) -> None:
    if not isinstance(table, Mapping):
        raise bad_value(field, table, f"give a table with {', '.join(required)}")
    for key, value in table.items():
        if key not in required and key not in optional:
            cure = suggestion(str(key), (*required, *optional))
            raise bad_value(f"{field}.{key}", value, f"no such key here; {cure}")
    for key in required:
        if key not in table:
            raise InputError(f"{field}.{key} is missing: give {', '.join(required)}")


def _weight(field: str, value: object) -> float:
    parse = parse_share if isinstance(value, str) and "%" in value else parse_number
    return parse(field, value)
