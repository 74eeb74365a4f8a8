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

function defineHatches() {
  if (document.getElementById("gantt-hatch0")) return;
  const holder = svg(document.body, "svg", { class: "gantt-unseen", "aria-hidden": true });
  Object.values(HATCHES).forEach((d, index) => {
    const tile = svg(holder, "pattern", { id: `gantt-hatch${index}`, width: 6, height: 6, patternUnits: "userSpaceOnUse" });
    svg(tile, "path", { d, stroke: INK, "stroke-width": 0.7 });
  });
}

function barShape(parent, kind, group, data) {
  const { colours, hatch, dashed } = data.bars[kind];
  const [fill, stroke] = colours[Math.max(0, group - 1) % colours.length];
  const node = svg(parent, "g", { "data-kind": kind, "data-group": group });
  svg(node, "rect", { fill, stroke, "stroke-width": 0.8, "stroke-dasharray": dashed ? "3 2" : "none" });
  if (hatch) svg(node, "rect", { fill: `url(#gantt-hatch${Object.keys(HATCHES).indexOf(hatch[0])})` });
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
    this.node = svg(parent, "svg", { class: "gantt-panel", role: "group", "aria-label": name });
    this.margins = svg(this.node, "g", { "aria-hidden": true, "font-size": 12, fill: INK });
    this.plot = svg(this.node, "svg");
    this.back = svg(this.plot, "g", { class: "gantt-quiet" });
  }

  draw(frame) {
    const y = this.height;
    set(this.node, { height: y + (this.hasAxis ? AXIS_HEIGHT : 6) });
    set(this.plot, { x: frame.gutter, width: frame.width, height: y });
    this.margins.replaceChildren();
    this.back.replaceChildren();
    svg(this.margins, "path", { d: `M${frame.gutter} ${y + 0.5}h${frame.width}`, stroke: MUTED });
    if (!this.hasAxis) return;
    let above = null;
    for (const [day, fine, coarse] of frame.ticks) {
      const x = frame.gutter + frame.x(day);
      svg(this.margins, "path", { d: `M${x} ${y}v4`, stroke: MUTED });
      if (x > frame.gutter + frame.width - 20) continue;
      const place = { x: Math.max(20, x), "text-anchor": "middle" };
      svg(this.margins, "text", { ...place, y: y + 17, class: "gantt-tick" }, fine);
      if (coarse !== above) svg(this.margins, "text", { ...place, y: y + 32, fill: MUTED }, coarse);
      above = coarse;
    }
  }
}

const curveLook = (colour, style) => (style === "area" ? { fill: colour } : { fill: "none", stroke: colour, "stroke-dasharray": DASHES[style] });

// The points in view and one more on either side, where `y` gives a level's height.
function drawCurve(parent, frame, [, colour, style, days, levels], y) {
  const shown = [...days.keys()].filter((at) => !(days[at + 1] < frame.first || days[at - 1] > frame.last));
  if (!shown.length) return;
  const line = shown.map((at) => `${frame.x(days[at]).toFixed(1)} ${y(levels[at]).toFixed(1)}`).join("L");
  const d = style === "area" ? `M${frame.x(days[shown[0]])} ${y(0)}L${line}V${y(0)}Z` : `M${line}`;
  svg(parent, "path", { d, ...curveLook(colour, style) });
}

class StockPanel extends Panel {
  constructor(parent, data) {
    super(parent, data, 170, "Stock above the line and backlog below it", true);
    const levels = data.curves.flatMap((curve) => curve[4]);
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
    for (const curve of this.data.curves) drawCurve(curve[2] === "area" ? areas : lines, frame, curve, y);
    for (const level of ticks) {
      const place = frame.narrow ? { x: 2, y: y(level) - 2 } : { x: frame.gutter - 8, y: y(level) + 4, "text-anchor": "end" };
      svg(frame.narrow ? this.back : this.margins, "text", { ...place, "font-size": 11, fill: MUTED }, figure(Math.abs(level)));
    }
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
  const curves = [...data.curves, ...data.timelines.flatMap((timeline) => timeline.curves)];
  for (const [name, colour, style] of new Map(curves.map((curve) => [curve[0], curve])).values()) {
    svg(entry(name), "path", { d: style === "area" ? "M1 2h20v12h-20Z" : "M1 8h20", ...curveLook(colour, style) });
  }
}
