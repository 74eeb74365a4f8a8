// The panel of one timeline. An item is what can be pointed at: all the shapes of one job, shipment
// or order (its subject), or else a single shape.

const NAME_HEIGHT = 15; // On a narrow screen a lane's name stands above it.
const middle = (item) => (item.start + item.end) / 2;
const display = (node, shown) => (node.style.display = shown ? "" : "none");
const ruler = document.createElement("canvas").getContext("2d");

function clipped(text, width, font) {
  ruler.font = font;
  const letters = [...text].slice(0, 80);
  if (letters.length < 80 && ruler.measureText(text).width <= width) return text;
  while (letters.length && ruler.measureText(letters.join("") + "…").width > width) letters.pop();
  return letters.join("") + "…";
}

class TimelinePanel extends Panel {
  constructor(parent, data, timeline, hasAxis, movable) {
    super(parent, data, 0, `Timeline: ${timeline.name}`, hasAxis);
    this.timeline = timeline;
    this.lanes = timeline.lanes.map(([name, top, bottom, tone, section, hours], index) => {
      const node = svg(this.plot, "g", { role: "group", "aria-label": `${section} ${name}`.trim() });
      const back = svg(node, "g", { class: "gantt-quiet" });
      return { index, name, top: top * POINT, bottom: bottom * POINT, tone, section, node, back, off: timeline.timeOff[hours], items: [], curves: [], labels: [] };
    });
    const laneAt = (y) => this.lanes.find((lane) => y * POINT < lane.bottom) ?? this.lanes.at(-1);
    this.subjects = new Map(timeline.subjects.map(([id, facts, notable, begins, cause, sentence]) => [id, { id, facts, notable, begins, cause, sentence }]));
    for (const shape of timeline.shapes) this.addShape(laneAt((shape[4] + shape[5]) / 2), shape);
    for (const curve of timeline.curves) laneAt(curve[5]).curves.push(curve);
    for (const label of timeline.labels) laneAt(label[9]).labels.push(label);
    this.items = this.lanes.flatMap((lane) => lane.items);
    for (const item of this.items) this.describe(item, movable);
    for (const lane of this.lanes) lane.words = svg(lane.node, "g", { class: "gantt-labels", "aria-hidden": true, "text-anchor": "middle" });
    this.front = svg(this.plot, "g", { class: "gantt-quiet" });
  }

  addShape(lane, [kind, group, start, end, top, bottom, facts, id]) {
    const [subject, bar] = [this.subjects.get(id), kind in this.data.bars];
    // The undisrupted outline stays behind everything, and in place when its job is moved.
    const own = subject && !(bar && this.data.bars[kind].backdrop);
    let item = own && subject.item;
    if (!item) {
      item = { lane, subject, start, end, bar, top: Infinity, bottom: 0, facts: own ? subject.facts : facts, shapes: [], node: svg(lane.node, "g") };
      lane.items.push((item.node.item = item));
      if (own) subject.item = item;
    }
    const node = (bar ? barShape : markShape)(item.node, kind, group, this.data);
    item.shapes.push({ kind, bar, start, end, top: top * POINT, bottom: bottom * POINT, node });
    [item.start, item.end] = [Math.min(item.start, start), Math.max(item.end, end)];
    [item.top, item.bottom] = [Math.min(item.top, top * POINT), Math.max(item.bottom, bottom * POINT)];
  }

  describe(item, movable) {
    const { subject, node, facts, lane } = item;
    if (!facts.length) return node.classList.add("gantt-quiet");
    set(node, { tabindex: -1, role: subject ? "button" : "img", "aria-label": facts.join(". ") });
    item.key = subject ? `id ${subject.id}` : facts.join();
    if (!subject) return;
    set(node, { "data-id": subject.id });
    subject.text = [lane.name, ...facts].join(" ").toLowerCase();
    if ((item.movable = movable && subject.begins !== null)) set(node, { class: "gantt-movable", "aria-description": MOVE_HINT });
    if (!subject.cause.length) return;
    // An order may be a mere dot. Its lane's name picks it too, and it gets a margin for fingers.
    if (lane.items.filter((other) => other.facts.length).length === 1) lane.order = item;
    item.margin = svg(node, "rect", { fill: "transparent", y: (item.top + item.bottom) / 2 - 9, height: 18 });
  }

  // Lanes without a match fold away. Within a lane the rest is dimmed, lest a line look idle.
  filter({ words, section, notable, alone }, picked) {
    const cause = this.subjects.get(picked)?.cause ?? [];
    const has = (text) => words.every((word) => text.includes(word));
    const fits = (subject) => cause.includes(subject.id) || (!(alone && cause.length) && has(subject.text ?? "") && (subject.notable || !notable) && (!section || subject.item?.lane.section === section));
    for (const subject of this.subjects.values()) {
      subject.fits = fits(subject);
      subject.dim = !subject.fits || (cause.length > 0 && !cause.includes(subject.id));
      if (subject.item) set(subject.item.node, { "aria-pressed": subject.id === picked }).classList.toggle("gantt-lit", cause.includes(subject.id));
    }
    for (const lane of this.lanes) {
      const subjects = lane.items.map((item) => item.subject).filter(Boolean);
      const plain = !notable && !(alone && cause.length) && has(lane.name.toLowerCase()) && (!section || lane.section === section);
      lane.shown = subjects.length ? subjects.some((subject) => subject.fits) : plain && lane.tone !== "strong";
    }
    for (const lane of this.lanes) if (lane.tone === "strong") lane.shown = this.lanes.some((other) => other.shown && other.section === lane.section);
    for (const item of this.items) item.node.classList.toggle("gantt-dim", Boolean(item.subject?.dim));
    this.cause = cause.map((id) => this.subjects.get(id)?.item).filter(Boolean);
    this.stops = this.items.filter((item) => item.facts.length && item.lane.shown && item.subject?.fits !== false);
    this.stops.sort((a, b) => a.lane.index - b.lane.index || a.start - b.start);
  }

  draw(frame) {
    this.height = 0;
    const lanes = this.lanes.filter((lane) => display(lane.node, lane.shown) === "");
    for (const lane of lanes) {
      lane.y = this.height;
      lane.shift = lane.y - lane.top + (frame.narrow && !["muted", "strong"].includes(lane.tone) ? NAME_HEIGHT : 0);
      this.height = lane.bottom + lane.shift;
    }
    super.draw(frame);
    for (const [start, end] of this.timeline.stripes) {
      const [x, width] = [frame.x(start), (end - start) * frame.scale];
      if (width > 4 && x + width > 0 && x < frame.width) svg(this.back, "rect", { x, width, height: this.height, fill: "#f5f7fa" });
    }
    if (this.subjects.size) svg(this.back, "path", { d: frame.ticks.map(([day]) => `M${frame.x(day)} 0V${this.height}`).join(""), stroke: FAINT, "stroke-width": 0.7 });
    for (const lane of lanes) {
      this.drawLane(frame, lane);
      for (const item of lane.items) this.drawItem(frame, item);
      lane.words.replaceChildren();
      for (const label of lane.labels) this.drawLabel(frame, lane, label);
    }
    this.drawFront(frame);
    // The Tab key needs one stop in view; the arrow keys reach the rest.
    if (!this.stop?.shown || !this.stops.includes(this.stop)) this.setStop(this.stops.find((item) => item.shown && (item.bar || item.subject)));
  }

  setStop(item) {
    if (this.stop) set(this.stop.node, { tabindex: -1 });
    if ((this.stop = item)) set(item.node, { tabindex: 0 });
  }

  drawLane(frame, lane) {
    const heading = lane.tone === "strong";
    set(lane.node, { transform: `translate(0 ${lane.shift})` });
    svg(this.back, "path", { d: `M0 ${Math.round(lane.y) + 0.5}h${frame.width}`, stroke: heading ? MUTED : FAINT });
    lane.back.replaceChildren();
    if (Array.isArray(lane.off)) {
      const gaps = lane.off.filter(([start, end]) => (end - start) * frame.scale >= this.data.leastTimeOff * POINT && end > frame.first && start < frame.last);
      const d = gaps.map(([start, end]) => `M${frame.x(start)} ${lane.top + 1}H${frame.x(end)}V${lane.bottom}H${frame.x(start)}Z`).join("");
      svg(lane.back, "path", { d, fill: this.data.bars.off.face });
    }
    for (const curve of lane.curves) drawCurve(lane.back, frame, curve, (level) => (curve[5] - level) * POINT);
    if (frame.narrow && lane.tone === "muted") return;
    const [size, weight] = [lane.tone === "muted" || frame.narrow ? 11 : lane.section ? 12 : 13, heading ? 600 : 400];
    const place = frame.narrow ? { x: 0, y: lane.y + (heading ? 16 : 13) } : { x: frame.gutter - 8, y: lane.shift + (lane.top + lane.bottom) / 2 + 4, "text-anchor": "end" };
    const name = clipped(lane.name, frame.narrow ? frame.width : frame.gutter - 10, `${weight} ${size}px ${frame.font}`);
    const node = svg(this.margins, "text", { ...place, class: "gantt-name", fill: this.data.tones[lane.tone], "font-size": size, "font-weight": weight }, name);
    if (name !== lane.name) svg(node, "title", {}, lane.name);
    if (lane.order) set(node, { "data-id": lane.order.subject.id }).item = lane.order;
  }

  drawItem(frame, item) {
    const edges = ({ start, end }) => [Math.max(-9, frame.x(start)), Math.min(frame.width + 9, frame.x(end))];
    const [first, last] = edges(item);
    // A hidden element would lose the keyboard's focus.
    const shown = first <= last || item.node === document.activeElement;
    if (shown !== item.shown) display(item.node, (item.shown = shown));
    if (!shown) return;
    if (item.margin) set(item.margin, { x: first - 9, width: Math.max(0, last - first) + 18 });
    for (const shape of item.shapes) {
      const [[left, right], { top, bottom }] = [edges(shape), shape];
      if (shape.bar) {
        const place = { x: left, y: top, width: left > right ? 0 : Math.max(1, right - left), height: bottom - top };
        for (const rect of shape.node.children) set(rect, place);
      } else {
        set(shape.node, { transform: `translate(${frame.x(shape.start)} ${top}) scale(${frame.shrink})` });
        if (this.data.marks[shape.kind].rule) svg(this.back, "path", { d: `M${left} ${top + item.lane.shift}V${this.height}`, stroke: "#9aa5b1", "stroke-dasharray": "1 3" });
      }
    }
  }

  // Labels come placed, each for a range of scales.
  drawLabel(frame, lane, [least, most, text, tone, upright, id, start, end, ...points]) {
    if (frame.scale < least * POINT || frame.scale >= (most ?? Infinity) * POINT) return;
    const [shift, y, width, size] = points.map((length) => length * POINT);
    const [left, right] = [Math.max(0, frame.x(start)), Math.min(frame.width, frame.x(end))];
    const [x, cut] = [(left + right) / 2 + shift, start < frame.first - 1e-6 || end > frame.last + 1e-6];
    if (x < width / 2 || x > frame.width - width / 2 || (cut && right - left < width + 12)) return;
    const transform = `translate(${x} ${y}) rotate(${upright ? 0 : -90})`;
    const node = svg(lane.words, "text", { transform, fill: this.data.tones[tone], "font-size": size, "font-weight": tone === "strong" ? 600 : 400 });
    node.classList.toggle("gantt-dim", Boolean(this.subjects.get(id)?.dim));
    text.split("\n").forEach((line, index, all) => svg(node, "tspan", { x: 0, y: size * (0.35 + 1.2 * (index - (all.length - 1) / 2)) }, line));
  }

  // An arrow from each step of the cause to the one that waited for it, and the job being moved.
  drawFront(frame) {
    this.front.replaceChildren();
    this.cause.slice(1).forEach((from, index) => {
      const to = this.cause[index];
      const [x, x2] = [frame.x(from.end), frame.x(Math.max(to.start, Math.min(from.end, to.end)))];
      const way = to.lane.index < from.lane.index ? -1 : 1;
      const edge = (item, side) => item.lane.shift + (side > 0 ? item.bottom : item.top);
      const [y, y2] = [edge(from, from.lane === to.lane ? -1 : way), edge(to, -way)];
      const d = `M${x} ${y}V${y2 - 7 * way}H${x2}V${y2}m-3.5 ${-5 * way}l3.5 ${5 * way}l3.5 ${-5 * way}`;
      svg(this.front, "path", { d, class: "gantt-arrow", fill: "none", stroke: INK, "stroke-width": 1.4 });
    });
    const item = this.subjects.get(frame.move?.id)?.item;
    if (!item) return;
    const place = { x: frame.x(frame.move.day), y: item.top + item.lane.shift, width: Math.max(3, (item.end - item.start) * frame.scale), height: item.bottom - item.top };
    this.ghost = svg(this.front, "rect", { ...place, class: "gantt-ghost", fill: "#0072b255", stroke: INK, "stroke-width": 2, "stroke-dasharray": "5 3" });
  }
}
