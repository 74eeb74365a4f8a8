// The panels of a Gantt chart. Users' text only ever goes into textContent and aria-label.

const [INK, MUTED, FAINT] = ["#1f2933", "#5f6b7a", "#e4e7eb"];
const HATCHES = { "/": "M-1 1L1-1M0 6L6 0M5 7L7 5", x: "M0 0L6 6M0 6L6 0", ".": "M2.2 3h1.6M3 2.2v1.6" };
const DASHES = { dashed: "6 3", dotted: "2 2", solid: "none" };
const AXIS_HEIGHT = 36;
const POINT = 4 / 3; // pixels

function set(node, attributes) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  return node;
}

function html(parent, tag, attributes = {}, text = "") {
  const node = set(document.createElement(tag), attributes);
  node.textContent = text;
  return parent.appendChild(node);
}

function svg(parent, tag, attributes = {}, text = "") {
  const node = set(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes);
  node.textContent = text;
  return parent.appendChild(node);
}

function defineHatches(parent) {
  const holder = svg(parent, "svg", { width: 0, height: 0, style: "position:absolute", "aria-hidden": true });
  Object.values(HATCHES).forEach((d, index) => {
    const tile = svg(holder, "pattern", { id: `hatch${index}`, width: 6, height: 6, patternUnits: "userSpaceOnUse" });
    svg(tile, "path", { d, stroke: INK, "stroke-width": 0.7 });
  });
}

function barShape(parent, kind, group, data) {
  const { colours, hatch, dashed } = data.bars[kind];
  const [fill, stroke] = colours[Math.max(0, group - 1) % colours.length];
  const node = svg(parent, "g", { "data-kind": kind, "data-group": group });
  svg(node, "rect", { fill, stroke, "stroke-width": 0.8, "stroke-dasharray": dashed ? "3 2" : "none" });
  if (hatch) svg(node, "rect", { fill: `url(#hatch${Object.keys(HATCHES).indexOf(hatch[0])})` });
  return node;
}

function markShape(parent, kind, group, data) {
  const { outline, size, face, edge } = data.marks[kind];
  const points = outline.map(([x, y]) => `${(x * size * POINT) / 2},${(-y * size * POINT) / 2}`).join(" ");
  const node = svg(parent, "g", { "data-kind": kind, "data-group": group });
  svg(node, "polygon", { points, fill: face, stroke: edge, "stroke-width": 0.9 });
  return node;
}

// An SVG with names in a gutter on the left, a clipped plot beside it and the time axis below.
class Panel {
  constructor(parent, data, height, name, hasAxis) {
    Object.assign(this, { data, height, hasAxis });
    const total = height + (hasAxis ? AXIS_HEIGHT : 6);
    this.node = svg(parent, "svg", { class: "gantt-panel", height: total, role: "group", "aria-label": name });
    this.margins = svg(this.node, "g", { "aria-hidden": true, "font-size": 12, fill: INK });
    this.plot = svg(this.node, "svg", { height });
    this.back = svg(this.plot, "g", { class: "gantt-quiet" });
  }

  draw(frame) {
    set(this.plot, { x: frame.gutter, width: frame.width });
    this.margins.replaceChildren();
    this.back.replaceChildren();
    const y = this.height;
    svg(this.margins, "path", { d: `M${frame.gutter} ${y + 0.5}h${frame.width}`, stroke: MUTED });
    if (!this.hasAxis) return;
    let above = null;
    for (const [day, fine, coarse] of timeTicks(frame.first, frame.last, Math.max(3, frame.width / 70), this.data.origin)) {
      const x = frame.gutter + frame.x(day);
      svg(this.margins, "path", { d: `M${x} ${y}v4`, stroke: MUTED });
      if (x < 18 || x > frame.gutter + frame.width - 18) continue;
      svg(this.margins, "text", { x, y: y + 17, "text-anchor": "middle", class: "gantt-tick" }, fine);
      if (coarse !== above) svg(this.margins, "text", { x, y: y + 32, "text-anchor": "middle", fill: MUTED }, coarse);
      above = coarse;
    }
  }

  name(frame, text, y, minor) {
    if (!frame.narrow) {
      const look = minor ? { fill: MUTED, "font-size": 11 } : { "font-size": 13 };
      svg(this.margins, "text", { x: frame.gutter - 8, y, dy: "0.35em", "text-anchor": "end", ...look }, text);
    } else if (!minor) {
      const transform = `translate(11 ${y}) rotate(-90)`;
      svg(this.margins, "text", { transform, "text-anchor": "middle", "font-size": 10.5 }, text);
    }
  }
}

class TimelinePanel extends Panel {
  constructor(parent, data, timeline, hasAxis) {
    super(parent, data, timeline.lanes.at(-1)[1][1] * POINT, `Timeline: ${timeline.name}`, hasAxis);
    this.timeline = timeline;
    this.items = [
      ...timeline.bars.map(([kind, group, start, end, [top, bottom], facts]) => ({ kind, group, start, end, top, bottom, facts, bar: true })),
      ...timeline.marks.map(([kind, group, day, y, facts]) => ({ kind, group, start: day, end: day, top: y, bottom: y, facts })),
    ];
    for (const item of this.items) {
      item.lane = timeline.lanes.findIndex(([, [, bottom]]) => item.top < bottom);
      item.node = (item.bar ? barShape : markShape)(this.plot, item.kind, item.group, data);
      item.node.item = item;
      set(item.node, item.facts.length ? { tabindex: -1, role: "img", "aria-label": item.facts.join(". ") } : { class: "gantt-quiet" });
    }
    this.labels = svg(this.plot, "g", { class: "gantt-labels", "aria-hidden": true, "text-anchor": "middle" });
    this.stops = this.items.filter((item) => item.facts.length).sort((a, b) => a.lane - b.lane || a.start - b.start);
  }

  draw(frame) {
    super.draw(frame);
    this.drawLanes(frame);
    const focused = document.activeElement;
    const shrink = Math.min(1, Math.max(0.45, (this.data.pace * frame.scale) / POINT / 18));
    for (const item of this.items) {
      const [left, right] = [Math.max(-9, frame.x(item.start)), Math.min(frame.width + 9, frame.x(item.end))];
      const [top, bottom] = [item.top * POINT, item.bottom * POINT];
      // A hidden element would lose the keyboard's focus.
      const shown = left <= right || item.node === focused;
      if (shown !== item.shown) item.node.style.display = (item.shown = shown) ? "" : "none";
      if (!shown) continue;
      if (item.bar) {
        const place = { x: left, y: top, width: Math.max(1, right - left), height: bottom - top };
        for (const rect of item.node.children) set(rect, place);
      } else {
        set(item.node, { transform: `translate(${frame.x(item.start)} ${top}) scale(${shrink})` });
        if (this.data.marks[item.kind].rule) svg(this.back, "path", { d: `M${left} ${top}V${this.height}`, stroke: "#9aa5b1", "stroke-dasharray": "1 3" });
      }
    }
    this.labels.replaceChildren();
    // Labels come placed for a series of scales. Those of the nearest smaller one still fit.
    const [, numbers] = this.timeline.zooms.filter(([scale]) => scale * POINT <= frame.scale).at(-1) ?? [0, []];
    for (const number of numbers) this.drawLabel(frame, this.timeline.labels[number]);
    // The Tab key needs one stop in view; the arrow keys reach the rest.
    if (!this.stop?.shown) this.setStop(this.stops.find((item) => item.shown && item.bar));
  }

  setStop(item) {
    if (this.stop) set(this.stop.node, { tabindex: -1 });
    if ((this.stop = item)) set(item.node, { tabindex: 0 });
  }

  drawLanes(frame) {
    for (const [start, end] of this.timeline.stripes) {
      const [x, width] = [frame.x(start), (end - start) * frame.scale];
      if (width > 4 && x + width > 0 && x < frame.width) svg(this.back, "rect", { x, width, height: this.height, fill: "#f5f7fa" });
    }
    for (const [name, [top, bottom]] of this.timeline.lanes) {
      svg(this.back, "path", { d: `M0 ${Math.round(top * POINT) + 0.5}h${frame.width}`, stroke: FAINT });
      this.name(frame, name, ((top + bottom) / 2) * POINT, bottom - top < this.data.lowLane);
    }
  }

  drawLabel(frame, [text, fill, bold, upright, start, end, ...points]) {
    const [shift, y, width, size] = points.map((length) => length * POINT);
    const [left, right] = [Math.max(0, frame.x(start)), Math.min(frame.width, frame.x(end))];
    const [x, cut] = [(left + right) / 2 + shift, start < frame.first || end > frame.last];
    if (x < width / 2 || x > frame.width - width / 2 || (cut && right - left < width + 12)) return;
    const transform = `translate(${x} ${y}) rotate(${upright ? 0 : -90})`;
    const node = svg(this.labels, "text", { transform, fill, "font-size": size, "font-weight": bold ? 600 : 400 });
    text.split("\n").forEach((line, index, all) => svg(node, "tspan", { x: 0, y: size * (0.35 + 1.2 * (index - (all.length - 1) / 2)) }, line));
  }
}

const curveLook = (colour, style) => (style === "area" ? { fill: colour } : { fill: "none", stroke: colour, "stroke-dasharray": DASHES[style] });

class StockPanel extends Panel {
  constructor(parent, data) {
    super(parent, data, 170, "Stock above the line and backlog below it", true);
    const levels = data.curves.flatMap((curve) => curve.at(-1));
    const least = levels.reduce((a, b) => Math.min(a, b), 0);
    this.high = levels.reduce((a, b) => Math.max(a, b), 0) || 1;
    this.step = roundStep((this.high - least) / 6);
    this.low = least && Math.min(least, -this.step);
  }

  draw(frame) {
    super.draw(frame);
    const y = (level) => 14 + ((this.high - level) / (this.high - this.low)) * (this.height - 22);
    const ticks = multiples(this.step, this.low, this.high);
    for (const level of ticks) svg(this.back, "path", { d: `M0 ${y(level)}h${frame.width}`, stroke: level ? FAINT : MUTED });
    const [areas, lines] = [svg(this.back, "g"), svg(this.back, "g")];
    for (const [, colour, style, days, levels] of this.data.curves) {
      // Only the points in view, and one more on either side.
      const shown = [...days.keys()].filter((at) => !(days[at + 1] < frame.first || days[at - 1] > frame.last));
      const line = shown.map((at) => `${frame.x(days[at]).toFixed(1)} ${y(levels[at]).toFixed(1)}`).join("L");
      const d = style === "area" ? `M${frame.x(days[shown[0]])} ${y(0)}L${line}V${y(0)}Z` : `M${line}`;
      svg(style === "area" ? areas : lines, "path", { d, ...curveLook(colour, style) });
    }
    for (const level of ticks) {
      if (frame.narrow) svg(this.back, "text", { x: 2, y: y(level) - 2, "font-size": 10, fill: MUTED }, figure(Math.abs(level)));
      else this.name(frame, figure(Math.abs(level)), y(level), true);
    }
    if (frame.narrow) this.name(frame, "Stock and backlog", this.height / 2, false);
  }
}

function drawLegend(parent, data) {
  const list = html(parent, "ul", { class: "gantt-legend" });
  const entry = (name) => {
    const item = html(list, "li");
    const sample = svg(item, "svg", { width: 22, height: 16, "aria-hidden": true });
    item.append(name);
    return sample;
  };
  const swatch = { x: 1, y: 2, width: 20, height: 12 };
  for (const kind of data.legend) {
    if (kind in data.bars) for (const rect of barShape(entry(data.bars[kind].name), kind, 1, data).children) set(rect, swatch);
    else set(markShape(entry(data.marks[kind].name), kind, 1, data), { transform: "translate(11 8)" });
  }
  for (const [name, colour, style] of data.curves) {
    svg(entry(name), "path", { d: style === "area" ? "M1 2h20v12h-20Z" : "M1 8h20", ...curveLook(colour, style) });
  }
}
