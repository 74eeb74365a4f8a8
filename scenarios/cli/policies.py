"""relot policies"""

from dataclasses import asdict, dataclass, replace
from typing import Annotated, Any

import typer

from relot.policies.checking import PolicyCheck, check_policy
from relot.policies.loading.listing import PolicyInfo, PolicyOption, list_policies
from relot.policies.loading.options import value_text
from relot.policies.loading.registry import DEFAULT_POLICY
from relot.scenarios.cli import common
from relot.scenarios.output.view import Presentable, Table, View
from relot.sim.errors import bad_value, shown


def command(
    check: Annotated[
        str | None,
        typer.Option("--check", metavar="P", help="Try this policy on random disruptions."),
    ] = None,
    scenario: Annotated[
        str | None,
        typer.Option("--scenario", metavar="SCENARIO", help="Check on this chain or plant."),
    ] = None,
    plant: Annotated[
        bool, typer.Option("--plant", help="Check on a small built-in plant.")
    ] = False,
    runs: Annotated[int, typer.Option(metavar="N", help="How many runs to check.")] = 100,
    seed: Annotated[int, typer.Option(metavar="S", help="The seed of those runs.")] = 0,
    json: common.JsonFlag = False,
) -> None:
    """List the policies and their options, or check one of your own."""
    if check is None:
        if scenario is not None or plant:
            flag = "--plant" if scenario is None else "--scenario"
            raise bad_value(flag, scenario or plant, "add --check with the policy to try on it")
        common.emit(_Listing(list_policies()), json=json)
        return
    loaded: Any = scenario and common.changed_scenario(scenario)
    place = (loaded.plant if hasattr(loaded, "plant") else loaded.chain) if loaded else None
    result = check_policy(check, place, runs=runs, seed=seed, plant=plant)
    common.emit(_Check(result), json=json)
    if not result:
        raise typer.Exit(1)


@dataclass(frozen=True)
class _Listing(Presentable):
    policies: tuple[PolicyInfo, ...]

    def to_dict(self) -> dict[str, Any]:
        return {"default": DEFAULT_POLICY, "policies": [asdict(info) for info in self.policies]}

    def view(self) -> View:
        rows = [
            [
                info.name,
                ", ".join(map(_option, info.options)) or "-",
                info.summary + ("" if info.origin == "built in" else f" (from {info.origin})"),
            ]
            for info in self.policies
            if info.problem is None
        ]
        return View(
            "Policies",
            [
                f"The default is {DEFAULT_POLICY}. Choose another with --policy NAME, give options "
                "as in --policy paper,window=3, or use your own with --policy my_rule.py:MyRule."
            ],
            [Table("Built in and registered", ["Name", "Options", "What it does"], rows)],
            warnings=[
                f"{info.name} (from {info.origin}) cannot be used: {info.problem}"
                for info in self.policies
                if info.problem is not None
            ],
        )


def _option(option: PolicyOption) -> str:
    if option.required:
        return f"{option.name} (required)"
    if option.default is None:
        return option.name
    return f"{option.name}={value_text(option.default) or shown(option.default)}"


@dataclass(frozen=True)
class _Check(Presentable):
    check: PolicyCheck

    def to_dict(self) -> dict[str, Any]:
        check = self.check
        if check.kind == "chain":
            return {"passed": bool(check), **asdict(check)}
        trouble = ("disruptions", "closures", "outages")
        failures = [
            vars(failure) | {"case": {k: [*map(asdict, getattr(failure.case, k))] for k in trouble}}
            for failure in check.failures
        ]
        return {"passed": bool(check), **asdict(replace(check, failures=())), "failures": failures}

    def view(self) -> View:
        check, title = self.check, f"Check of {self.check.policy}"
        if check:
            return View(title, [str(check)])
        simplest = ("The simplest failure", str(check.failures[0]))
        return View(title, [check.verdict], snippets=[simplest])
