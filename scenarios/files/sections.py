"""Tables of a scenario file as pydantic models, with errors in relot's words."""

from collections.abc import Callable, Iterator, Mapping
from difflib import get_close_matches
from typing import TYPE_CHECKING, Annotated, Any, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, PlainValidator, ValidationError

from relot.scenarios.tables.units import parse_duration, parse_number, parse_rate, parse_share
from relot.sim.errors import InputError, bad_value, checked_count, shown, suggestion
from relot.sim.limits import MAX_CYCLES

if TYPE_CHECKING:
    from pydantic_core import ErrorDetails

_HERE = "\0"  # stands for a field's name, which only the finished error knows
_MOST_SHOWN, _MOST_KEPT = 5, 1000


def parsed_by(parse: Callable[[str, object], object]) -> PlainValidator:
    """Make a field type of a function from (field, value) to a value."""
    return PlainValidator(lambda value: parse(_HERE, value))


def parse_count(field: str, value: object) -> int:
    """A whole number of cycles, also if it is written as 3.0 or "3"."""
    number = parse_number(field, value) if isinstance(value, str) else value
    whole = isinstance(number, float) and number.is_integer()
    return checked_count(field, int(number) if whole else value, most=MAX_CYCLES)  # type: ignore[call-overload]


Number = Annotated[float, parsed_by(parse_number)]
Duration = Annotated[float, parsed_by(parse_duration)]
Share = Annotated[float, parsed_by(parse_share)]
Rate = Annotated[float, parsed_by(parse_rate)]
Count = Annotated[int, parsed_by(parse_count)]


class Section(BaseModel):
    """A table in which an unknown key is an error."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)


Model = TypeVar("Model", bound=BaseModel)


def read_table(model: type[Model], table: object, where: str = "") -> Model:
    """Check a table, and raise one `InputError` that names each wrong field, value and cure."""
    try:
        return model.model_validate(table)
    except ValidationError as error:
        problems = error.errors(include_url=False)
    meant = {
        (*problem["loc"][:-1], close)
        for problem in problems
        if problem["type"] == "extra_forbidden"
        for close in get_close_matches(
            str(problem["loc"][-1]), _keys(model, problem["loc"][:-1]), 1
        )
    }
    # A misspelt key is one mistake, not also a missing key.
    problems = [p for p in problems if not (p["type"] == "missing" and p["loc"] in meant)]
    every = [_message(model, problem, where) for problem in problems[:_MOST_KEPT]]
    lines = every[:_MOST_SHOWN]
    if len(problems) > _MOST_SHOWN:
        lines.append(f"and {len(problems) - _MOST_SHOWN:,} more")
    fault = InputError("\n".join(lines))
    vars(fault)["every"] = every  # for `relot check`
    raise fault


def _message(model: type[BaseModel], problem: "ErrorDetails", where: str) -> str:
    path, kind, value = problem["loc"], problem["type"], problem["input"]
    parts = [str(part + 1) if isinstance(part, int) else part for part in path]
    field = ".".join([where, *parts] if where else parts)
    if kind == "missing":
        if _keys(model, path):
            return f"[{field}] is missing: add it, with {', '.join(_keys(model, path, True))}"
        return f"{field} is missing: add a line {path[-1]} = ..."
    if kind == "extra_forbidden":
        key, cure = str(path[-1]), suggestion(str(path[-1]), _keys(model, path[:-1]))
        if homes := [name for name in _keys(model, ()) if key in _keys(model, (name,))]:
            cure = "it belongs under " + " or ".join(f"[{home}]" for home in homes)
        elif len(path) > 1 and key in _keys(model, ()):
            cure = "it belongs at the top of the file, before any [table]"
        said = field if isinstance(value, Mapping | list) else f"{field} = {shown(value)}"
        return f"{said}: unknown key; {cure}"
    cause = problem.get("ctx", {}).get("error")
    if isinstance(cause, InputError):
        return str(cause).replace(_HERE, field)
    if kind in ("model_type", "dict_type"):
        return str(bad_value(field or "the scenario", value, "give a table of keys and values"))
    cure = str(cause) if cause else problem["msg"].replace("Input should be", "give")
    return str(bad_value(field, value, cure))


def _keys(model: type[BaseModel], path: tuple[int | str, ...], required: bool = False) -> list[str]:
    """The keys of the table at ``path``; none if it is no table."""
    for part in path:
        if isinstance(part, str):
            field = {f.alias or name: f for name, f in model.model_fields.items()}.get(part)
            inner = next(_models(field.annotation), None) if field else None
            if inner is None:
                return []
            model = inner
    fields = model.model_fields.items()
    return [field.alias or name for name, field in fields if field.is_required() or not required]


def _models(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models(argument)
