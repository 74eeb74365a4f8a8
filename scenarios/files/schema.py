"""The keys of a scenario file, format 1."""

from datetime import date, datetime, time
from typing import Annotated, Any

from pydantic import AfterValidator, Field

from relot.scenarios.files.sections import Count, Duration, Number, Rate, Section, Share, parsed_by
from relot.scenarios.tables.units import parse_daily_share, parse_moment, parse_when
from relot.sim.errors import bad_value

FORMAT = 1


def _text(field: str, value: object) -> str:
    if isinstance(value, dict | list) or value is None or len(str(value)) > 500:
        raise bad_value(field, value, "give a text of at most 500 characters, in quotes")
    return str(value).strip()


def _day(field: str, value: object) -> date:
    moment = parse_moment(field, value)
    if moment.time() != time() or not 1900 <= moment.year <= 2999:
        raise bad_value(field, value, "give a date from 1900 to 2999, without a time of day")
    return moment.date()


Text = Annotated[str, parsed_by(_text)]
Day = Annotated[date, parsed_by(_day)]
When = Annotated[float | datetime, parsed_by(parse_when)]


class DemandTable(Section):
    rate: Rate
    backorder_cost: Rate
    lost_sale_cost: Number
    patience: Duration | None = None


class StageTable(Section):
    rate: Rate
    holding_cost: Rate
    setup_cost: Number
    setup_time: Duration


class ManufacturerTable(StageTable):
    material_per_unit: Number
    lot_size: Number | None = None
    material_safety_stock: Number = 0.0
    finished_safety_stock: Number = 0.0
    material_holding_cost: Rate = 0.0


class LinkTable(Section):
    lead_time: Duration = 0.0
    notice: Annotated[Text, AfterValidator(str.lower)] = "departure"
    spoilage: Annotated[float, parsed_by(parse_daily_share)] = 0.0
    holding_cost: Rate = 0.0


class DisruptionTable(Section):
    shipment: Count = 1
    delay: Duration = 0.0
    loss: Share = 0.0
    known: When | None = None


class ClosureTable(Section):
    start: When = Field(alias="from")
    end: When = Field(alias="to")


class ScenarioFile(Section):
    """The whole file. Policies, risks and history check their own tables."""

    format: Count = FORMAT
    name: Text | None = None
    description: Text | None = None
    start: Day | None = None
    demand: DemandTable
    supplier: StageTable
    manufacturer: ManufacturerTable
    link: LinkTable | None = None
    disruption: list[DisruptionTable] = Field(default_factory=list)
    closure: list[ClosureTable] = Field(default_factory=list)
    risk: list[Any] = Field(default_factory=list)
    history: dict[str, Any] | None = None
    policy: dict[str, Any] = Field(default_factory=dict)
