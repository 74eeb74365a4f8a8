"""The options and the output that all commands share."""

import json as json_module
import math
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TextIO

import typer

from relot.scenarios.files.document import parse_value
from relot.scenarios.output.view import Presentable, View
from relot.scenarios.output.words import printable, shell_command
from relot.scenarios.output.writing import check_folder, check_free
from relot.scenarios.tables.units import parse_duration, parse_share, parse_when
from relot.sim.errors import bad_value

if TYPE_CHECKING:
    from relot.policies.loading.spec import PolicySpec
    from relot.scenarios.files.scenario import Scenario

_POLICY_FORMS = "a name, name,option=value, my_rule.py:MyRule or package.module:name"

ScenarioArgument = Annotated[
    str,
    typer.Argument(
        metavar="SCENARIO", help="A TOML or JSON file, workbook, folder of CSV files or example."
    ),
]
PolicyOption = Annotated[
    str | None, typer.Option("--policy", metavar="P", help=f"The policy: {_POLICY_FORMS}.")
]
PoliciesOption = Annotated[
    list[str] | None,
    typer.Option("--policy", metavar="P", help=f"A policy, once for each: {_POLICY_FORMS}."),
]
WindowOption = Annotated[
    str | None, typer.Option("--window", metavar="N", help='Cycles to recover in, or "auto".')
]
ShipmentOption = Annotated[
    str | None,
    typer.Option(
        "--shipment", metavar="ID", help="The shipment that --delay, --loss and --known are about."
    ),
]
DelayOption = Annotated[
    str | None,
    typer.Option("--delay", metavar="X", help='The first disruption\'s delay, such as "15 days".'),
]
LossOption = Annotated[
    str | None,
    typer.Option("--loss", metavar="X", help="The first disruption's loss, such as 30%."),
]
KnownOption = Annotated[
    str | None,
    typer.Option("--known", metavar="DATE", help="When you heard of the first disruption."),
]
SetOption = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a key, such as link.lead_time=3w."),
]
JsonFlag = Annotated[bool, typer.Option("--json", help="Print one JSON document and nothing else.")]
OutOption = Annotated[
    Path | None, typer.Option("--out", metavar="DIR", help="Write tables and charts here.")
]
ReportOption = Annotated[
    Path | None, typer.Option("--report", metavar="FILE.html", help="Write a one-page report.")
]
ForceFlag = Annotated[
    bool, typer.Option("--force", help="Replace files that are not as relot wrote them.")
]

arguments: list[str] = []
"""The running command's arguments, which a report repeats."""
_real_output: list[TextIO] = []


@contextmanager
def guarded_output() -> Iterator[None]:
    """With --json, send what a user's policy prints to standard error."""
    _real_output[:] = [sys.stdout]
    asks_json = "--json" in arguments and not {"-h", "--help"} & set(arguments)
    try:
        with redirect_stdout(sys.stderr if asks_json else sys.stdout):
            yield
    finally:
        sys.stdout.flush()  # A full disk shows only now.


def parsed_settings(settings: list[str] | None) -> dict[str, object]:
    """The changes that --set asks for."""
    changes: dict[str, object] = {}
    for setting in settings or ():
        key, equals, value = setting.partition("=")
        if not equals:
            raise bad_value("--set", setting, "give KEY=VALUE, such as demand.backorder_cost=40")
        changes[key.strip()] = parse_value(key.strip(), value)
    return changes


def changed_scenario(
    source: str,
    *,
    shipment: str | None = None,
    delay: str | None = None,
    loss: str | None = None,
    known: str | None = None,
    settings: list[str] | None = None,
) -> "Scenario":
    """Load a scenario and apply --set, --shipment, --delay, --loss and --known."""
    from relot.scenarios.files.plant.findings import Reading
    from relot.scenarios.files.scenario import PlantScenario, read_scenario
    from relot.scenarios.files.sections import parse_count

    changes, hit = parsed_settings(settings), {}
    for name, text, parse in (
        ("delay", delay, parse_duration),
        ("loss", loss, parse_share),
        ("known", known, parse_when),
    ):
        if text is not None:
            parse(f"--{name}", text)  # so that an error names the flag
            hit[name] = text
    scenario = read_scenario(Reading(source), changes, Path.cwd())
    if isinstance(scenario, PlantScenario):
        return scenario.disrupted(shipment, **hit) if hit or shipment is not None else scenario
    changes = {f"disruption.1.{name}": text for name, text in hit.items()}
    if shipment is not None:
        changes["disruption.1.shipment"] = parse_count("--shipment", shipment)
    return scenario.replace(changes) if changes else scenario


def chosen_policy(scenario: "Scenario", policy: str | None, window: str | None) -> "PolicySpec":
    """Apply --policy and --window."""
    spec = scenario.choose_policy(policy)
    if window is None:
        return spec
    return spec.with_options({"window": parse_value("--window", window)})


def check_outputs(out: Path | None, report: Path | None = None, force: bool = False) -> None:
    """Refuse a place that cannot be written, before any long work."""
    if out is not None:
        check_folder(out)
    if report is not None:
        if report.suffix.lower() not in (".html", ".htm"):
            raise bad_value("--report", str(report), "give a file name that ends in .html")
        check_free(report, overwrite=force)


def emit(
    result: Presentable,
    *,
    json: bool = False,
    out: Path | None = None,
    report: Path | None = None,
    force: bool = False,
) -> None:
    """Write the files that were asked for, and print the result."""
    check_outputs(out, report, force)
    written = []
    if out is not None:
        names = [path.name for path in result.save(out, overwrite=force)]
        listing = ", ".join(names) if len(names) <= 12 else f"{len(names)} files"
        written.append(f"Wrote to {out}: {listing}")
    if report is not None:
        command = shell_command(["relot", *(word for word in arguments if word != "--force")])
        result.write_report(report, command=command, overwrite=force)
        written.append(f"Wrote {report}")
    if json:
        print_json(result.to_dict())
        return
    print_view(result.view())
    if written:
        say("\n" + "\n".join(written))


def say(text: str) -> None:
    """Print a line that may hold a user's text."""
    print(printable(text))


def print_view(view: View) -> None:
    """Print sentences and tables."""
    from rich.console import Console

    from relot.scenarios.output.terminal import TEXT_WIDTH, show

    show(view, Console(width=None if sys.stdout.isatty() else TEXT_WIDTH))


def print_json(document: dict[str, Any]) -> None:
    """Print strict JSON, in which what is not finite is null."""
    text = json_module.dumps(_plain(document), indent=2, allow_nan=False, default=str)
    print(text, file=_real_output[0] if _real_output else sys.stdout, flush=True)


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


@contextmanager
def progress(text: str) -> Iterator[Callable[[int, int], None]]:
    """A function of (done, total) that moves a bar, if standard error is a terminal."""
    if not sys.stderr.isatty():
        yield lambda done, total: None
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(escape(printable(text)), total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
