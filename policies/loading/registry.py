"""The policies that have a name: the built-in ones and those that packages register."""

ENTRY_POINT_GROUP = "relot.policies"

BUILT_IN = {
    "optimize": ("relot.policies.optimize", "Optimize"),
    "paper": ("relot.policies.rules.paper", "Paper"),
    "wait": ("relot.policies.rules.wait", "Wait"),
    "catch-up": ("relot.policies.rules.catch_up", "CatchUp"),
    "manual": ("relot.policies.rules.manual", "Manual"),
}
DEFAULT_POLICY = "optimize"


def normal_name(name: str) -> str:
    """The spelling under which a name is looked up."""
    return name.strip().lower().replace("_", "-")


def registered() -> dict[str, dict[str, tuple[str, str]]]:
    """For each registered name, its module and attribute by package. Built-in names are kept."""
    from importlib.metadata import entry_points

    found: dict[str, dict[str, tuple[str, str]]] = {}
    for point in entry_points(group=ENTRY_POINT_GROUP):
        if (name := normal_name(point.name)) not in BUILT_IN:
            package = point.dist.name if point.dist else point.module
            found.setdefault(name, {})[package] = point.module, point.attr or ""
    return dict(sorted(found.items()))
