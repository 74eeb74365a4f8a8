"""Blocks of TOML to paste into a scenario."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from pathlib import Path

from relot.scenarios.history.options import ROLES, Options
from relot.scenarios.output.words import counted
from relot.sim.limits import DAYS_PER_YEAR


def history_block(
    path: Path, options: Options, columns: Mapping[str, str], sheet: str | None
) -> str:
    """A ``[history]`` section that reads the file in the same way."""
    keys = {"file": path.as_posix(), **asdict(options), "sheet": sheet}
    keys |= {role: columns.get(role) for role in ROLES}
    if options.max_delay:
        keys["max_delay"] = f"{_figure(options.max_delay * DAYS_PER_YEAR, 12)} days"
    lines = [f"{key} = {_toml(value)}" for key, value in keys.items() if value or value == 0]
    if not path.is_absolute():
        lines[0] += "  # relative to the scenario file"
    return "\n".join(["[history]", *lines, 'mode = "resample"  # or "replay", in date order'])


def mapping_block(kind: str, groups: Iterable[tuple[str, int, bool]]) -> str:
    """The lines that give each group, with its size and whether that is small, to a plant."""
    others = " or ".join(f"[history.{k}]" for k in ("supplier", "lane", "source") if k != kind)
    lines = [
        f"[history.{kind}]  # or {others}",
        f"# On the right, put the {kind}'s name in your plant.",
    ]
    lines += [
        f"{_toml(name)} = {_toml(name)}  # {counted(size, 'shipment')}" + ", too few" * few
        for name, size, few in groups
        if name
    ]
    return "\n".join(lines)


def risk_block(late: float, mean_delay_days: float, short: float, mean_loss: float) -> str:
    """``[[risk]]`` sections for the shares that are late and short, if there are any."""
    blocks = []
    if late:
        delay = f'{{ distribution = "exponential", mean = "{_figure(mean_delay_days)} days" }}'
        blocks.append(f'[[risk]]\nprobability = "{_figure(100 * late)}%"\ndelay = {delay}')
    if short:
        chance, loss = _figure(100 * short), _figure(100 * mean_loss)
        blocks.append(f'[[risk]]\nprobability = "{chance}%"\nloss = "{loss}%"')
    return "\n\n".join(blocks)


def _figure(value: float, digits: int = 4) -> str:
    """Never three decimals, which a scenario refuses because 1.234 might be in the thousands."""
    text = f"{float(f'{value:.{digits}g}'):.15g}"
    return text + "0" if len(text.partition(".")[2]) == 3 else text


def _toml(value: str | int | tuple[str, ...]) -> str:
    single = value[0] if isinstance(value, tuple) and len(value) == 1 else value
    text = json.dumps(single, ensure_ascii=False)  # TOML writes texts and lists as JSON does.
    return "".join(each if each.isprintable() else f"\\U{ord(each):08x}" for each in text)
