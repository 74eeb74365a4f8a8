// Turns each Gantt chart's data into panels that share one view, with tooltips, zoom and pan.
// The picture that it replaces is still what prints, and what shows without scripts.

const LEAST_PACE_PIXELS = 22;

class Gantt {
  constructor(section, data) {
    this.data = data;
    this.node = html(section, "div", { class: "gantt" });
    this.addTools();
    this.timelines = data.timelines.map((timeline) => {
      const caption = html(this.node, "p", { class: "gantt-caption" });
      html(caption, "strong", {}, timeline.name);
      caption.append(" " + timeline.caption);
      return new TimelinePanel(this.node, data, timeline, !data.curves.length);
    });
    this.panels = data.curves.length ? [...this.timelines, new StockPanel(this.node, data)] : this.timelines;
    drawLegend(this.node, data);
    const hint = "Point at or tap a bar for details. Drag to move; pinch or Ctrl + scroll to zoom. On the keyboard: Tab, the arrows, + and −.";
    html(this.node, "p", { class: "gantt-hint" }, hint);
    this.tip = html(this.node, "div", { class: "gantt-tip", role: "tooltip", hidden: "" });
    this.pointers = new Map();
    for (const panel of this.panels) this.listen(panel);
    const readable = (this.node.clientWidth / LEAST_PACE_PIXELS) * data.pace;
    this.show(data.span[0], readable);
    new ResizeObserver(() => this.node.clientWidth !== this.drawnWidth && this.draw()).observe(this.node);
    section.classList.add("has-gantt");
  }

  addTools() {
    const tools = html(this.node, "div", { class: "gantt-tools" });
    const button = (text, name, act) => {
      const node = html(tools, "button", { type: "button", "aria-label": name, title: name }, text);
      node.addEventListener("click", act);
      return node;
    };
    this.buttons = {
      in: button("+", "Zoom in", () => this.zoom(2)),
      out: button("−", "Zoom out", () => this.zoom(1 / 2)),
      earlier: button("◂", "Earlier", () => this.show(this.first - this.length / 2, this.length)),
      later: button("▸", "Later", () => this.show(this.first + this.length / 2, this.length)),
      all: button("Show all", "Show all", () => this.show(-Infinity, Infinity)),
    };
  }

  fitted(length) {
    const { span, pace } = this.data;
    return Math.min(span[1] - span[0], Math.max(pace / 16, length));
  }

  show(first, length) {
    const [begin, end] = this.data.span;
    this.length = this.fitted(length);
    const latest = this.length < end - begin ? end - this.length : begin;
    this.first = Math.max(begin, Math.min(first, latest));
    const [atBegin, atEnd] = [this.first <= begin, this.first >= latest];
    const spent = { in: this.length <= this.fitted(0), out: atBegin && atEnd, all: atBegin && atEnd, earlier: atBegin, later: atEnd };
    for (const [name, node] of Object.entries(this.buttons)) set(node, { "aria-disabled": spent[name] });
    this.node.classList.toggle("gantt-zoomed", !spent.all);
    this.tip.hidden = true;
    this.draw();
  }

  zoom(factor, day = this.first + this.length / 2) {
    const length = this.fitted(this.length / factor);
    this.show(day - ((day - this.first) * length) / this.length, length);
  }

  draw() {
    if (!this.node.clientWidth) return; // hidden, as in print
    const { first, length } = this;
    const narrow = (this.drawnWidth = this.node.clientWidth) < 620;
    const gutter = narrow ? 18 : 100;
    const width = Math.max(1, this.drawnWidth - gutter);
    const scale = width / length;
    this.frame = { first, last: first + length, narrow, gutter, width, scale, x: (day) => (day - first) * scale };
    for (const panel of this.panels) panel.draw(this.frame);
  }

  dayAt(clientX) {
    return this.first + (clientX - this.node.getBoundingClientRect().left - this.frame.gutter) / this.frame.scale;
  }

  listen(panel) {
    const on = (type, act, options) => panel.node.addEventListener(type, act, options);
    const itemOf = (event) => event.target.closest("[tabindex]")?.item;
    on("pointerdown", (event) => event.button === 0 && this.pointers.set(event.pointerId, event.clientX));
    on("pointermove", (event) => {
      if (!event.buttons) this.pointers.delete(event.pointerId);
      if (this.pointers.has(event.pointerId)) this.drag(panel, event);
      else this.explain(itemOf(event));
    });
    for (const type of ["pointerup", "pointercancel"]) on(type, (event) => this.pointers.delete(event.pointerId));
    on("pointerleave", (event) => event.pointerType === "mouse" && this.explain(null));
    on("click", (event) => this.explain(itemOf(event)));
    on("wheel", (event) => this.wheel(event), { passive: false });
    if (!panel.stops) return;
    // On an SVG element, a listener for focus would make the element itself a stop for Tab.
    this.node.addEventListener("focusin", (event) => {
      if (!panel.node.contains(event.target) || !itemOf(event)) return;
      panel.setStop(itemOf(event));
      this.explain(itemOf(event));
    });
    this.node.addEventListener("focusout", () => this.explain(null));
    on("keydown", (event) => itemOf(event) && this.key(panel, itemOf(event), event));
  }

  drag(panel, { pointerId, clientX }) {
    const before = this.pointers.get(pointerId);
    if (Math.abs(clientX - before) < 3) return;
    panel.node.setPointerCapture(pointerId);
    this.pointers.set(pointerId, clientX);
    const other = [...this.pointers].find(([id]) => id !== pointerId)?.[1];
    if (other === undefined) this.show(this.first - (clientX - before) / this.frame.scale, this.length);
    else this.zoom(Math.max(30, Math.abs(clientX - other)) / Math.max(30, Math.abs(before - other)), this.dayAt(other));
  }

  // A plain wheel is left to scroll the page.
  wheel(event) {
    if (event.ctrlKey || event.metaKey) this.zoom(2 ** (-Math.max(-50, Math.min(50, event.deltaY)) / 100), this.dayAt(event.clientX));
    else if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) this.show(this.first + event.deltaX / this.frame.scale, this.length);
    else return;
    event.preventDefault();
  }

  key(panel, item, event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const middle = (stop) => (stop.start + stop.end) / 2;
    const along = panel.stops.filter((stop) => stop.lane === item.lane);
    const nearestIn = (lane) =>
      panel.stops.filter((stop) => stop.lane === lane).sort((a, b) => Math.abs(middle(a) - middle(item)) - Math.abs(middle(b) - middle(item)))[0];
    const zoomed = (factor) => () => (this.zoom(factor, middle(item)), item);
    const moves = {
      ArrowRight: () => along[along.indexOf(item) + 1],
      ArrowLeft: () => along[along.indexOf(item) - 1],
      ArrowDown: () => nearestIn(panel.stops.find((stop) => stop.lane > item.lane)?.lane),
      ArrowUp: () => nearestIn(panel.stops.filter((stop) => stop.lane < item.lane).at(-1)?.lane),
      Home: () => along[0],
      End: () => along.at(-1),
      "+": zoomed(2),
      "=": zoomed(2),
      "-": zoomed(1 / 2),
      Escape: () => this.explain(null),
    };
    if (!Object.hasOwn(moves, event.key)) return;
    event.preventDefault();
    const next = moves[event.key]();
    if (!next) return;
    if (middle(next) < this.first || middle(next) > this.frame.last) this.show(middle(next) - this.length / 2, this.length);
    next.node.focus();
    this.explain(next);
  }

  explain(item) {
    this.tip.hidden = !item;
    if (!item) return;
    this.tip.replaceChildren();
    for (const fact of item.facts) html(this.tip, "div", {}, fact);
    const [chart, shape] = [this.node.getBoundingClientRect(), item.node.getBoundingClientRect()];
    const { offsetWidth: width, offsetHeight: height } = this.tip;
    const left = (shape.left + shape.right - width) / 2 - chart.left;
    const top = shape.top - height > 60 ? shape.top - height - 8 : shape.bottom + 8;
    this.tip.style.left = `${Math.max(0, Math.min(left, chart.width - width))}px`;
    this.tip.style.top = `${top - chart.top}px`;
  }
}

defineHatches(document.body);
for (const source of document.querySelectorAll(".gantt-data")) new Gantt(source.parentNode, JSON.parse(source.textContent));
