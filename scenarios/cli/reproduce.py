"""relot reproduce"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any

import typer

from relot.scenarios.cli import common
from relot.scenarios.output.view import Presentable, View
from relot.sim.errors import checked_count

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def command(
    seed: Annotated[int, typer.Option(metavar="S", help="The seed of the random problems.")] = 0,
    json: common.JsonFlag = False,
    out: common.OutOption = None,
    report: common.ReportOption = None,
    force: common.ForceFlag = False,
) -> None:
    """Reproduce the paper's tables and figures, and compare each published number with ours."""
    from relot.scenarios.studies.reproduce import reproduce

    checked_count("--seed", seed, least=0, most=2**63 - 1)
    common.check_outputs(out, report, force)
    with common.progress("Running the paper's experiments") as update:
        study = reproduce(seed=seed, progress=update)
    last_line = "Add --out DIR for Figures 1-18 and their data."
    if out is not None:
        with common.progress("Drawing the figures") as update:
            files = _Counted(study, update).save(out, overwrite=force)
        last_line = f"Wrote to {out}: {len(files)} files. Start with summary.csv."
    common.emit(study, json=json, report=report, force=force)
    if not json:
        common.say("\n" + last_line)


@dataclass(frozen=True)
class _Counted(Presentable):
    """A result that reports each chart as it comes to be drawn."""

    result: Presentable
    update: Callable[[int, int], None]

    def to_dict(self) -> dict[str, Any]:
        return self.result.to_dict()

    def view(self) -> View:
        view = self.result.view()

        def draw(index: int) -> "Figure":
            self.update(index, len(view.charts))
            return view.charts[index].draw()

        charts = [replace(chart, draw=partial(draw, n)) for n, chart in enumerate(view.charts)]
        return replace(view, charts=charts)
