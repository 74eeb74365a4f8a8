"""relot examples"""

from relot.scenarios.cli import common
from relot.scenarios.output.view import Table, View


def command(json: common.JsonFlag = False) -> None:
    """List the bundled scenarios."""
    from relot.scenarios.examples import example_names
    from relot.scenarios.files.scenario import load_scenario

    examples = {name: load_scenario(name) for name in example_names()}
    if json:
        entries = [
            {"name": name, "title": example.name, "description": example.description}
            for name, example in examples.items()
        ]
        common.print_json({"examples": entries})
        return
    rows = [(name, example.description) for name, example in examples.items()]
    note = "Run one with `relot run NAME`, or copy it with `relot init FILE --example NAME`."
    common.print_view(View("", tables=[Table("Examples", ("Name", "About"), rows, note)]))
