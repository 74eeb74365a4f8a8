"""Following a long search, and stopping it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass


@dataclass
class Watch:
    """What `watching` gives. Once it is ``stopped``, so is every further search in its block."""

    progress: Callable[[float], object] | None = None
    stop: Callable[[], bool] | None = None
    stopped: bool = False


_WATCH: ContextVar[Watch | None] = ContextVar("watch", default=None)


@contextmanager
def watching(
    progress: Callable[[float], object] | None = None, stop: Callable[[], bool] | None = None
) -> Iterator[Watch]:
    """Follow the searches that `Optimize` makes for a plant in this block and this thread.

    ``progress`` gets the share of each replan that is done, from 0 to 1. When ``stop`` returns
    true, or on Ctrl-C, the answer is the best plan so far, with ``details["stopped"]`` set.
    Outside such a block, Ctrl-C raises `KeyboardInterrupt` as usual.
    """
    token = _WATCH.set(watch := Watch(progress, stop))
    try:
        yield watch
    finally:
        _WATCH.reset(token)


class Meter:
    """Counts the steps of one replan, out of about ``total``, for whoever is watching."""

    def __init__(self, total: float = 1.0) -> None:
        self.total, self._done, self._watch = total, 0.0, _WATCH.get()

    @property
    def stopped(self) -> bool:
        """Whether the search is to end now."""
        return self._watch is not None and self._watch.stopped

    def advance(self, steps: float) -> bool:
        """Report steps, and say whether to go on."""
        self._done += steps
        if watch := self._watch:
            if watch.progress:
                watch.progress(min(1.0, self._done / self.total))
            watch.stopped = watch.stopped or bool(watch.stop and watch.stop())
        return not self.stopped

    def finish(self) -> None:
        """Report that nothing is left to do."""
        if self._watch and self._watch.progress:
            self._watch.progress(1.0)

    @contextmanager
    def interruptible(self) -> Iterator[None]:
        """Take Ctrl-C as a stop, if somebody is watching."""
        try:
            yield
        except KeyboardInterrupt:
            if self._watch is None:
                raise
            self._watch.stopped = True
