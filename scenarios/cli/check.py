"""relot check"""

from relot.scenarios.cli import common
from relot.sim.errors import InputError


def command(
    scenario: common.ScenarioArgument,
    settings: common.SetOption = None,
    json: common.JsonFlag = False,
) -> None:
    """Read a scenario, and list every fault and doubt at once."""
    from relot.scenarios.files.check import check

    checked = check(scenario, changes=common.parsed_settings(settings))
    common.emit(checked, json=json)
    if checked.faults:
        more = f" (and {len(checked.faults) - 1:,} more)" * (len(checked.faults) > 1)
        raise InputError(f"{checked.faults[0]}{more}")
