"""The lanes of a plant's suppliers and lines: shipments and jobs, over their undisrupted places."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, islice, pairwise
from math import fsum
from typing import Any, TypeVar

from relot.sim import DAYS_PER_YEAR as YEAR
from relot.sim.charts.lanes.plant.scope import MOMENT, Scope
from relot.sim.charts.measure import one_line, text_size
from relot.sim.charts.shapes import Band, Bar, Label, Mark, Subject, Timeline, Tone, first_fit
from relot.sim.charts.wording import amount, length
from relot.sim.model.calendar import Span, merged
from relot.sim.plant import Closure, Job, Outage, Shipment
from relot.sim.plant.wording import count_of, describe

_Work = TypeVar("_Work", Job, Shipment)
_PITCH, _MOST_ROWS, _STRIP = 18.0, 12, 10.0
_MOST_NAMED = 150  # rows; among more, a name beside its bar could be any bar's
_MOST_SHADED = 1_500  # days


def add_suppliers(timeline: Timeline, scope: Scope) -> None:
    """A lane for each supplier, with a row for each shipment that is on the way at once."""
    first, last = timeline.span
    for name, shipments in _by_lane(scope, scope.chosen, Shipment).items():
        sources = [scope.network.sources[shipment.source] for shipment in shipments]
        lanes, sites = {s.lane for s in sources}, {s.from_site for s in sources if s.from_site}
        stops: list[Closure | Outage] = [c for c in scope.closures if c.lane in lanes]
        stops += [o for o in scope.outages if o.supplier == name or o.site in sites]
        extents = [(*scope.extent(each.id), each.id in scope.touched) for each in shipments]
        rows = first_fit(extents, 0.3 * timeline.pace, 0.16 * (last - first))
        pitch = _PITCH * min(1, _MOST_ROWS / (count := max(rows) + 1))
        head = _STRIP * bool(stops)
        lane = timeline.add_lane(name, 4 + head + count * pitch, section="Suppliers")
        _add_stops(timeline, stops, lane)
        for shipment, row in zip(shipments, rows, strict=True):
            top = lane.top + 2 + head + row * pitch
            _add_shipment(timeline, scope, shipment, Band(top, top + pitch).scaled(0.68))


def add_lines(timeline: Timeline, scope: Scope) -> None:
    """A lane for each line. Jobs beyond the chart's room are merged, lest their line look idle."""
    (first, last), network = timeline.span, scope.network
    lines = set(_by_lane(scope, scope.chosen, Job))
    near = [
        job.id
        for job in scope.rows.values()
        if isinstance(job, Job) and scope.lane(job) in lines
        if (extent := scope.extent(job.id))[0] < last and extent[1] > first
    ]
    ranked = sorted(
        near, key=lambda j: (j not in scope.chosen, j not in scope.touched, scope.extent(j))
    )
    most = len(ranked) if scope.whole else scope.room.jobs
    drawn, rest = (_by_lane(scope, part, Job) for part in (ranked[:most], ranked[most:]))
    for name, line in network.lines.items():
        stops = [o for o in scope.outages if o.line == name or (o.site and o.site == line.site)]
        if name not in lines and not stops:
            continue
        hours = line.calendar.name if line.calendar else ""
        if hours and hours not in timeline.time_off:
            timeline.time_off[hours] = _time_off(scope, name, timeline.span)
        head = _STRIP * bool(stops)
        foot = _STRIP * any(job.id in scope.touched for job in drawn[name])
        lane = timeline.add_lane(name, 30 + head + foot, section="Lines", hours=hours)
        _add_stops(timeline, stops, lane)
        band = Band(lane.top + head + 4, lane.top + head + 26)
        for job in drawn[name]:
            _add_job(timeline, scope, job, band)
        others = [scope.times[job.id] for job in rest[name] if job.id in scope.times]
        gap = (last - first) / 1000
        for start, end in merged((start, end + gap) for start, end in others):
            timeline.add(Bar("others", 0, start, end - gap, band.scaled(0.5)))


def _by_lane(scope: Scope, ids: Iterable[Any], kind: type[_Work]) -> dict[str, list[_Work]]:
    lanes: dict[str, list[_Work]] = defaultdict(list)
    for row in (scope.rows[each] for each in sorted(ids, key=scope.extent)):
        if isinstance(row, kind):
            lanes[scope.lane(row)].append(row)
    # By name, so that lanes keep their places from one plan to the next.
    return defaultdict(list, sorted(lanes.items(), key=lambda lane: _natural(lane[0])))


def _natural(name: str) -> str:
    """Sorts "Mill 2" before "mill 10"."""
    return re.sub(r"\d+", lambda number: number[0].zfill(12), name.casefold())


def _time_off(scope: Scope, line: str, span: Span) -> list[Span]:
    hours = scope.timetable.hours(line)
    if hours is None or span[1] - span[0] > _MOST_SHADED:
        return []
    edges = [time * YEAR for each in hours.spans(span[0] / YEAR, span[1] / YEAR) for time in each]
    gaps = zip([span[0], *edges[1::2]], [*edges[::2], span[1]], strict=True)
    return [(start, end) for start, end in gaps if end - start > MOMENT]


def _add_stops(timeline: Timeline, stops: Sequence[Closure | Outage], lane: Band) -> None:
    for stop in stops:
        start, end = stop.start * YEAR, stop.end * YEAR
        if isinstance(stop, Closure):
            name, state = stop.lane, "closed"
        else:
            name, state = stop.line or stop.supplier or stop.site, "out"
        texts = (f"{name} {state} {length(end - start)}", f"{state} {length(end - start)}", state)
        facts = (f"{name} is {state}", timeline.calendar.period(start, end))
        timeline.add(Bar("outage", 0, start, end, lane, facts))
        head = Band(lane.top + 1, lane.top + 2 + _STRIP)
        timeline.add(Label(texts, start, end, head, "centre", 0, "alert"))


def _add_shipment(timeline: Timeline, scope: Scope, shipment: Shipment, band: Band) -> None:
    name, wide = str(shipment.id), band.scaled(1.3)
    kind, facts = _open(timeline, scope, shipment, band, wide, wide)
    records = scope.records.get(shipment.id, [])
    if shipment.id in scope.times:
        start, end = scope.times[shipment.id]
        journeys = [(r[3], r[0] * YEAR, r[1] * YEAR) for r in records]
        for look, of in ((kind, "transit"), ("delay", "delayed")):
            for span in merged((a, b) for each, a, b in journeys if each == of):
                timeline.add(Bar(look, 0, *span, band, (), name))
        usual = scope.usual.get(shipment.id, (start, end))[1]
        lost = fsum(r[5] for r in records if r[3] in ("loss", "spoilage"))
        for day in sorted({a for each, a, _ in journeys if each == "arrival"}):
            timeline.add(Mark("loss" if lost else "arrival", 0, day, band.middle, (), name))
        notes = [_shift(end - usual)] * (abs(end - usual) > MOMENT)
        notes += [f"{amount(lost)} lost"] * bool(lost) + ["new"] * (shipment.id not in scope.usual)
        when = timeline.calendar.full
        facts[1:1] = [f"From {shipment.source}", f"Leaves {when(start)}, arrives {when(end)}"]
        facts += [f"{amount(lost)} lost or spoiled"] * bool(lost)
        texts = _names(scope, shipment, ": ")
        tone: Tone = "strong" if kind == "changed" else "plain"
        # A journey that is nearly over at time 0 has no room for a name inside it.
        pieces = [(max(a, timeline.span[0]), b) for _, a, b in journeys]
        since, until = max(pieces, key=lambda piece: piece[1] - piece[0])
        room = (until - since) / (timeline.span[1] - timeline.span[0]) * 60 * timeline.inches
        if until - since > 1.5 * timeline.pace and room > text_size(texts[-1], 8, True)[0]:
            timeline.add(Label(texts, since, until, band, "inside", 1, tone, subject=name))
            texts = [", ".join(notes)] * bool(notes)
        else:
            texts = [", ".join([text, *notes]) for text in texts] + texts[-1:]
        if texts:
            tone = "alert" if shipment.id in scope.struck else tone
            timeline.add(Label(texts, start, end, band, "beside", 2, tone, subject=name))
    timeline.subjects[name] = Subject(tuple(facts), shipment.id in scope.touched)


def _add_job(timeline: Timeline, scope: Scope, job: Job, band: Band) -> None:
    name, strip = str(job.id), Band(band.bottom + 0.5, band.bottom + 1 + _STRIP)
    kind, facts = _open(timeline, scope, job, band, Band(band.top - 2, strip.bottom), strip)
    start = None
    if job.id in scope.times:
        span, runs = scope.times[job.id], []
        facts[1:1] = [f"On {scope.lane(job)}", timeline.calendar.period(*span)]
        for what, begin, end, other in _stages(scope, job):
            if what == "run":
                runs.append((begin, end))
                timeline.add(Bar(kind, 0, begin, end, band, (), name))
            elif what == "setup":
                _add_setup(timeline, scope, job, Bar("changeover", 0, begin, end, band, (), name))
            else:
                timeline.add(Bar("waiting", 0, begin, end, band.scaled(0.7), (), name))
                wait = f"waits {length(end - begin)} for {one_line(other or 'material')}"
                facts += [wait[0].upper() + wait[1:]] * (len(facts) < 9)
                texts = (f"{one_line(name)} {wait}", wait, f"waits {length(end - begin)}", "waits")
                timeline.add(Label(texts, begin, end, band.scaled(0.7), "inside", 6, subject=name))
        if runs:
            run = max(runs, key=lambda run: run[1] - run[0])
            tone: Tone = "strong" if kind == "changed" else "plain"
            names = _names(scope, job, "\n")
            outside = names[-1:] * (job.id in scope.chosen and len(scope.chosen) <= _MOST_NAMED)
            names += _wrapped(names[-1])
            timeline.add(Label(names, *run, band, "inside", 5, tone, outside, subject=name))
        start = None if job.firm or job.made is not None else span[0]
    timeline.subjects[name] = Subject(tuple(facts), job.id in scope.touched, start)


def _add_setup(timeline: Timeline, scope: Scope, job: Job, bar: Bar) -> None:
    """Thick only in working time, or a short set-up across a weekend would look long."""
    hours, spans = scope.timetable.hours(scope.lane(job)), [(bar.start, bar.end)]
    if hours:
        worked = islice(hours.spans(bar.start / YEAR, bar.end / YEAR), 50)
        spans = [(start * YEAR, end * YEAR) for start, end in worked]
    for (_, start), (end, _) in pairwise([*spans, (bar.end, bar.end)]):
        if end - start > MOMENT:
            timeline.add(bar._replace(start=start, end=end, band=bar.band.scaled(0.15)))
    for start, end in spans:
        timeline.add(bar._replace(start=start, end=end))


def _stages(scope: Scope, job: Job) -> Iterator[tuple[str, float, float, Any]]:
    """Set-up, waits and runs. A run is one stage across nights and weekends."""
    records = (r for r in scope.records[job.id] if r[3] in ("setup", "starved", "run"))
    since = scope.times[job.id][0]
    for (kind, other), group in groupby(records, key=lambda r: (r[3], r[6])):
        end = max(record[1] for record in group) * YEAR
        yield kind, since, end, other
        since = end


def _open(
    timeline: Timeline, scope: Scope, row: Job | Shipment, band: Band, outline: Band, strip: Band
) -> tuple[str, list[str]]:
    """Draw where a row was to be, and whether it is proposed. Give its kind of bar and facts."""
    name, now, usual = str(row.id), scope.times.get(row.id), scope.usual.get(row.id)
    facts = [f"{type(row).__name__} {name}: {count_of(row.quantity, scope.stock(row))}"]
    shift = now[1] - usual[1] if now and usual else 0.0
    if usual and row.id in scope.touched:
        timeline.add(Bar("undisrupted", 0, *usual, outline, (), name))
        if now is None or isinstance(row, Job):
            texts = [f"was {one_line(name)}"] if now else [f"{one_line(name)} dropped", "dropped"]
            timeline.add(Label(texts, *usual, strip, "inside", 8, "muted", subject=name))
    if now is None and usual:
        timeline.add(Mark("cancel", 0, usual[1], strip.middle, (), name))
    if usual and abs(shift) > MOMENT:
        facts.append(f"{_shift(shift)} than undisrupted ({timeline.calendar.full(usual[1])})")
    if change := scope.changes.get(row.id):
        facts.append(describe(change, scope.network))
    if row.proposed and now:
        facts.append("Proposed, not listed")
        if scope.has_listed:
            timeline.add(Mark("proposed", 0, now[0], band.top, (), name))
    facts += ["Firm"] * row.firm
    if now and usual and isinstance(row, Shipment):
        shift = now[0] - usual[0]  # A delay on the way has a bar of its own.
    return "changed" if change else "slipped" if shift > MOMENT else "kept", facts


def _names(scope: Scope, row: Job | Shipment, joint: str) -> list[str]:
    name, item = one_line(row.id), one_line(scope.network.items[scope.stock(row)].name)
    texts = [f"{name}{joint}{count_of(row.quantity, item)}", f"{name}{joint}{amount(row.quantity)}"]
    return [*texts[item in name :], name]


def _wrapped(name: str) -> list[str]:
    """On two lines, if it has a space."""
    spaces = [at for at, letter in enumerate(name) if letter == " "]
    at = min(spaces, key=lambda at: abs(2 * at - len(name)), default=0)
    return [f"{name[:at]}\n{name[at + 1 :]}"] if spaces else []


def _shift(days: float) -> str:
    return f"{length(abs(days))} {'later' if days > 0 else 'earlier'}"
