"""What the results of all studies share. Neither pandas nor Matplotlib is loaded until needed."""

from collections.abc import Callable, Collection, Iterator
from typing import TYPE_CHECKING, Any, TypeVar

from relot.scenarios.output.view import Chart

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from pandas import DataFrame
else:
    Axes = DataFrame = Figure = Any

__all__ = ["Axes", "DataFrame", "Figure", "Progress", "chart", "frame", "stepped"]

Progress = Callable[[int, int], None]
"""Called with the steps done and the steps in all."""

_Step = TypeVar("_Step")


def stepped(steps: Collection[_Step], progress: Progress | None) -> Iterator[_Step]:
    """The steps, each reported once it is done."""
    for done, step in enumerate(steps, 1):
        yield step
        if progress:
            progress(done, len(steps))


def frame(data: Any, columns: list[str] | None = None) -> DataFrame:
    """A pandas table."""
    import pandas as pd

    return pd.DataFrame(data, columns=columns)


def chart(name: str, title: str, plot: Callable[[], Axes]) -> Chart:
    """A chart of the figure that ``plot`` makes for itself."""
    return Chart(name, title, lambda: plot().figure.figure)
