"""Every public name, argument, attribute, flag and JSON key.

surface.txt is a frozen record of those that were released, and none may go. To add today's:

    PYTHONPATH=tests python tests/frozen/frozen_surface.py
"""

import inspect
import re
from dataclasses import fields, is_dataclass
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

from command import relot

RECORD = Path(__file__).with_name("surface.txt")
MODULES = """sim sim.analytic sim.charts policies policies.optimize scenarios scenarios.analysis
scenarios.cli scenarios.experiments.draws scenarios.history scenarios.report scenarios.study
scenarios.validation"""
SHIPMENTS = (
    "promised,arrived,shipped,received\n2026-01-05,2026-01-20,9,8\n2026-02-14,2026-02-14,9,9\n"
)
RISK = "--set disruption=[] --set risk=[{probability=0.2,delay=0.02}]"
JSON_COMMANDS = (
    "run paper-both",
    "run paper-both --policy optimize",
    "examples",
    "policies",
    "policies --check wait --runs 2",
    "compare paper-both --policy wait --policy paper",
    "stress paper-delay --policy wait",
    "validate paper-both",
    f"experiment paper-delay {RISK} --policy wait --policy paper --replications 3 --cycles 20",
    f"buffer paper-delay {RISK} --material-holding-cost 1 --policy wait "
    "--replications 3 --cycles 20",
    "history FILE",
)


def arguments(where, function):
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return
    for place, parameter in enumerate(parameters):
        yield f"{where}({parameter.name}=)"
        if parameter.kind == parameter.POSITIONAL_OR_KEYWORD:
            yield f"{where}({place}: {parameter.name})"


def python_names():
    for module in (import_module(f"relot.{name}") for name in MODULES.split()):
        for name in module.__all__:
            value, where = getattr(module, name), f"{module.__name__}.{name}"
            yield where
            if inspect.isfunction(value):
                yield from arguments(where, value)
            elif inspect.isclass(value) and not issubclass(value, BaseException):
                # Results are made by relot alone, so only the others' constructors count.
                if module.__name__ in ("relot.sim", "relot.policies") and name != "Result":
                    yield from arguments(where, value)
                own = {field.name for field in fields(value)} if is_dataclass(value) else set()
                for attribute in sorted(own | set(dir(value))):
                    if not attribute.startswith("_"):
                        yield f"{where}.{attribute}"
                        if inspect.isfunction(method := getattr(value, attribute, None)):
                            yield from arguments(f"{where}.{attribute}", method)


def flags():
    for command in re.findall(r"^  ([a-z]+) ", relot("--help").out.split("Commands:")[1], re.M):
        for flag in re.findall(r"^  (?:-\w, )?(--[\w-]+)", relot(command, "--help").out, re.M):
            yield f"relot {command} {flag}"


def keys(where, value):
    if isinstance(value, list):
        for each in value:
            yield from keys(where, each)
    elif isinstance(value, dict):
        for key, each in value.items():
            yield f"{where}.{key}"
            yield from keys(f"{where}.{key}", each)


def json_keys():
    with TemporaryDirectory() as folder:
        (file := Path(folder, "shipments.csv")).write_text(SHIPMENTS)
        for command in JSON_COMMANDS:
            words = [file if word == "FILE" else word for word in command.split()]
            yield from keys(f"json {words[0]}", relot(*words, "--json").json)


def surface():
    return {*python_names(), *flags(), *json_keys()}


if __name__ == "__main__":
    known = set(RECORD.read_text().splitlines()) if RECORD.exists() else set()
    RECORD.write_text("\n".join(sorted(known | surface())) + "\n")
