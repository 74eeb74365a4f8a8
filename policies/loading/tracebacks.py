"""The part of a traceback that is the user's own."""

import copyreg
import traceback
from typing import Any

import relot.policies.loading.sources as sources
from relot.sim.errors import InputError, LimitError, PlanError, PolicyError, RelotError

_KEPT = "_own_traceback"


def own_traceback(error: BaseException) -> str:
    """What a policy raised, as Python prints it, from the first frame outside relot.

    The result is empty if no policy raised. It survives pickling, so it is also there for an error
    that comes from a worker.
    """
    seen: list[BaseException] = []
    link: BaseException | None = error
    while isinstance(link, RelotError) and link not in seen:
        if kept := vars(link).get(_KEPT):
            return str(kept)
        seen.append(link)
        link = link.__cause__
    if not seen:
        return ""
    if link is not None and isinstance(seen[-1], PolicyError):
        return _formatted(link)
    # One of relot's own errors has a traceback worth showing if a user's policy ran into it.
    return _formatted(seen[-1]) if _came_through_policy(seen[-1]) else ""


def _is_ours(module: str) -> bool:
    return module.startswith(("relot.", "importlib", "_frozen_importlib", "contextlib"))


def _came_through_policy(error: BaseException) -> bool:
    frames = traceback.walk_tb(error.__traceback__)
    modules = [str(frame.f_globals.get("__name__")) for frame, _ in frames]
    return "".join(modules[:1]).startswith("relot.sim.") and not all(map(_is_ours, modules))


def _formatted(error: BaseException) -> str:
    start = error.__traceback__
    while start is not None and _is_ours(str(start.tb_frame.f_globals.get("__name__"))):
        start = start.tb_next
    if start is None and not isinstance(error, SyntaxError):
        start = error.__traceback__
    told = traceback.TracebackException(type(error), error, start)
    importers = sources.__file__, "<frozen importlib"
    told.stack[:] = [frame for frame in told.stack if not frame.filename.startswith(importers)]
    return "".join(told.format())


def _reduce(error: RelotError) -> tuple[Any, ...]:
    """Pickle drops an error's cause and frames, so their text travels in its place."""
    return type(error), error.args, {**vars(error), _KEPT: own_traceback(error)}


for _kind in (PolicyError, PlanError, InputError, LimitError):
    copyreg.pickle(_kind, _reduce)
