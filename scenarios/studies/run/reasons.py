"""The reasons that `optimize` gives in a plan's ``details``, for a chain and a plant alike."""

from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any

from relot.policies.loading.spec import PolicySpec
from relot.scenarios.output.listing import Listing
from relot.scenarios.output.view import Table
from relot.scenarios.output.words import money, shell_command

Details = Sequence[Mapping[str, Any]]


def _entries(decisions: Details, key: str) -> list[Mapping[str, Any]]:
    """A user's policy may put anything in its details, so only what has the shape is taken."""
    lists = [details.get(key) for details in decisions]
    rows = [row for each in lists if isinstance(each, list | tuple) for row in each]
    return [row for row in rows if isinstance(row, Mapping)]


def _money(value: object, otherwise: str = "-") -> str:
    return money(float(value)) if isinstance(value, Real) else otherwise


def _flag(policy: PolicySpec, options: object) -> str:
    """The flag that gives an alternative, if it is short enough to type."""
    if policy.name != "optimize" or not isinstance(options, Mapping):
        return ""
    argument = policy.with_options(options).argument
    return f"\n{shell_command(['--policy', argument])}" if argument and len(argument) < 120 else ""


def reason_tables(decisions: Details, policy: PolicySpec) -> list[Table]:
    """Each action with its worth, then the alternatives to the first decision and its freight."""
    actions = [
        (str(row["title"]), _money(row.get("worth"), "needed"), str(row.get("reason", "")))
        for row in _entries(decisions, "actions")
        if "title" in row
    ]
    alternatives = [
        (
            str(row["name"]),
            *(_money(row.get(key)) for key in ("harm", "extra")),
            str(row.get("changes", "-")),
            f"{row.get('summary', '')}{_flag(policy, row.get('options'))}",
        )
        for row in _entries(decisions[:1], "alternatives")
        if "name" in row
    ]
    freight = [
        (
            str(row["source"]),
            _money(row.get("premium")),
            _money(row.get("pays_until"), "any: no plan was found without it"),
        )
        for row in _entries(decisions[:1], "expediting")
        if "source" in row
    ]
    worth = "An action's worth is the rise in harm if you leave it out and do the rest."
    tables: list[Table] = [
        Listing("Why these changes", ("Action", "Worth", "Reason"), actions, worth),
        Table("Alternatives", ("Plan", "Harm", "Extra", "Changes", "In short"), alternatives),
        Table("Expediting", ("Source", "Premium a unit", "Pays up to a premium of"), freight),
    ]
    return [table for table in tables if table.rows]


def stopped_warnings(decisions: Details) -> list[str]:
    """Say so if the search did not run to its end."""
    text = "The search was stopped by Ctrl-C. This is the best plan that it had found by then."
    return [text] * any(details.get("stopped") is True for details in decisions)
