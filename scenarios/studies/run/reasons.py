"""The reasons that `optimize` gives in a plan's ``details``, for a chain and a plant alike."""

import re
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any

from relot.policies.loading.spec import PolicySpec
from relot.scenarios.output.listing import Listing
from relot.scenarios.output.view import Table
from relot.scenarios.output.words import counted, money, shell_command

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
    if argument and re.fullmatch(r"[\w ,=.'\[\]#-]{,400}", argument) and "'" in argument:
        return f'\n--policy "{argument}"'  # Any shell takes this, and it is easier to read.
    return f"\n{shell_command(['--policy', argument])}" if argument and len(argument) <= 400 else ""


def reason_tables(decisions: Details, dates: Sequence[str], policy: PolicySpec) -> list[Table]:
    """Each action with its worth, then the alternatives to the first decision and its freight."""
    first = decisions[:1]
    goal = "extra cost" if policy.options.get("goal") == "cost" else "harm"
    tables = [_actions(decisions, dates, goal), _alternatives(first, policy), _expediting(first)]
    return [table for table in tables if table.rows]


def _actions(decisions: Details, dates: Sequence[str], goal: str) -> Table:
    rows = [
        (
            f"With the news of {date}: " * (len(decisions) > 1) + str(row["title"]),
            _money(row.get("worth"), "needed"),
            str(row.get("reason", "")),
        )
        for details, date in zip(decisions, dates, strict=True)
        for row in _entries([details], "actions")
        if "title" in row
    ]
    entries = [
        f"{'Needed' if worth == 'needed' else f'Worth {worth}'}: {title}. {reason}"
        for title, worth, reason in rows
    ]
    note = f"An action's worth is the rise in {goal} if you leave it out and do the rest."
    columns = "Action", "Worth", "Reason"
    return Listing("Why these changes", columns, rows, note, entries=entries)


def _alternatives(decisions: Details, policy: PolicySpec) -> Table:
    rows, entries = [], []
    for row in _entries(decisions, "alternatives"):
        if "name" in row:
            name, harm, changes = str(row["name"]), _money(row.get("harm")), row.get("changes")
            flag, summary = _flag(policy, row.get("options")), str(row.get("summary", ""))
            rows.append((name, harm, _money(row.get("extra")), str(changes or "-"), summary + flag))
            count = f", with {counted(changes, 'change')}" if isinstance(changes, int) else ""
            entries.append(f"{name}: harm {harm}{count}.{f' {summary}.' * bool(summary)}{flag}")
    columns = "Plan", "Harm", "Extra", "Changes", "In short"
    return Listing("Alternatives", columns, rows, entries=entries)


def _expediting(decisions: Details) -> Table:
    rows = [
        (
            str(row["source"]),
            _money(row.get("premium")),
            _money(row.get("pays_until"), "any, as no plan was found without it"),
        )
        for row in _entries(decisions, "expediting")
        if "source" in row
    ]
    columns = "Source", "Premium a unit", "Pays up to a premium of"
    return Listing("Expediting", columns, rows, names=columns[:1])


def stopped_warnings(decisions: Details) -> list[str]:
    """Say so if the search did not run to its end."""
    text = "The search was stopped by Ctrl-C. This is the best plan that it had found by then."
    return [text] * any(details.get("stopped") is True for details in decisions)
