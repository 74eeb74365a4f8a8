// The Gantt chart as a component, for the report and for any other page.
//
// In Python, relot.scenarios.output.report gives the three things that it needs:
//   gantt_script()   this file and its neighbours as one module; serve it as a file
//   gantt_style()    its style sheet
//   gantt_data(plant_timelines(result, zoomable=True))   its data; send it as JSON
// On a large plant, plant_timelines(..., focus=[id]) lays out a row that would be left out.
//
//   import { Gantt } from "./gantt.js";
//   const chart = new Gantt(element, data, { onPick, onMove });   // both are optional
//   chart.update(data);   new data; the zoom, the keyboard's focus, the filters and the pick stay
//   chart.select(id);     picks a job, shipment or order, or nothing for null, and brings it into
//                         view. An order lights up its cause. Returns whether the chart holds the
//                         id, which stays picked for later data either way. Calls no callback.
//   chart.picked          that id, or null
//   chart.destroy();
//
//   onPick(id)            the user picked a job, shipment or order; null when the pick is cleared
//   onMove(id, day, date) the user moved a job, by mouse, touch or keyboard, so that its set-up
//                         begins `day` days after time 0 (never before it), at `date`, such as
//                         "2027-03-09T08:00" (null without a start date). The job stays where it is
//                         until `update` brings the new plan. Jobs that are firm or under way at
//                         time 0 cannot be moved, nor can any without this callback.
//
// It needs no more of a Content-Security-Policy than script-src 'self' and style-src 'self'.

const LEAST_PACE_PIXELS = 22;
const HINT = "Point at or tap a bar for details. Drag to pan; pinch or Ctrl + scroll to zoom. On the keyboard: Tab, the arrows, + and −.";
const PICK_HINT = "Click an order, or press Enter on it, to see why it is late.";

export class Gantt {
  constructor(element, data, { onPick, onMove } = {}) {
    defineHatches();
    Object.assign(this, { onPick, onMove, picked: null, move: null, timelines: [] });
    this.node = html(element, "div", { class: "gantt" });
    this.top = html(this.node, "div");
    this.filters = new Filters(this.node, this);
    this.head = html(this.node, "div", { class: "gantt-head" });
    this.buttons = addZoomButtons(this.head, this);
    this.body = html(this.node, "div", { class: "gantt-body" });
    this.node.append(this.filters.bar);
    this.hint = html(this.node, "p", { class: "gantt-hint" });
    this.tip = html(this.node, "div", { class: "gantt-tip", role: "tooltip", hidden: "" });
    this.spoken = html(this.node, "div", { class: "gantt-unseen", "aria-live": "polite" });
    new Input(this);
    this.update(data);
    // A long chain opens at its beginning, and large enough to read.
    if (!this.isPlant && this.node.clientWidth) this.show(data.span[0], (this.node.clientWidth / LEAST_PACE_PIXELS) * data.pace);
    this.observer = new ResizeObserver(() => this.node.clientWidth !== this.drawnWidth && requestAnimationFrame(() => this.draw()));
    this.observer.observe(this.node);
  }

  update(data) {
    const focusedIn = this.timelines.findIndex((panel) => panel.node.contains(document.activeElement));
    const stops = this.timelines.map((panel) => panel.stop?.key);
    Object.assign(this, { data, updating: true, isPlant: data.timelines.some((timeline) => timeline.subjects.length) });
    // The page must not shrink and scroll while the panels are replaced.
    this.body.style.minHeight = `${this.body.offsetHeight}px`;
    this.body.replaceChildren();
    this.top.replaceChildren();
    this.axis?.node.remove();
    this.timelines = data.timelines.map((timeline) => {
      const caption = html(data.timelines.length > 1 ? this.body : this.top, "p", { class: "gantt-caption" });
      html(caption, "strong", {}, timeline.name);
      caption.append(" " + timeline.caption);
      return new TimelinePanel(this.body, data, timeline, !data.curves.length && !this.isPlant, Boolean(this.onMove));
    });
    // A plant's chart may be taller than the screen, so its dates stay in view.
    this.axis = this.isPlant ? new Panel(this.head, data, 0, "Dates", true) : null;
    this.panels = [...this.timelines, this.axis, data.curves.length && new StockPanel(this.body, data)].filter(Boolean);
    drawLegend(this.body, data);
    this.hint.textContent = [this.isPlant && PICK_HINT, this.isPlant && this.onMove && MOVE_HINT, HINT].filter(Boolean).join(" ");
    this.filters.offer(this.timelines);
    const [begin, end] = data.span;
    this.bounds = this.zoomed ? [Math.min(begin, this.first), Math.max(end, this.first + this.length)] : data.span;
    if (!this.zoomed) [this.first, this.length] = [begin, end - begin];
    this.refresh();
    this.timelines.forEach((panel, index) => {
      const item = panel.stops.find((stop) => stop.key === stops[index]) ?? panel.stop;
      if (!item || index !== focusedIn) return item?.shown && panel.setStop(item);
      display(item.node, (item.shown = true));
      item.node.focus({ preventScroll: true });
      panel.drawItem(this.frame, item);
      this.explain(null);
    });
    this.body.style.minHeight = "";
    this.updating = false;
  }

  select(id) {
    const found = this.timelines.map((panel) => panel.subjects.get(id)).find((subject) => subject?.item);
    // A cause that is spread over more than a screen cannot be read.
    if (found?.cause.length && this.body.offsetHeight > innerHeight) this.filters.alone.checked = true;
    this.choose(id);
    if (found) this.reveal(found.item.end);
    return Boolean(found);
  }

  destroy() {
    this.observer.disconnect();
    this.node.remove();
  }

  // The rest is for the chart's own parts.

  pick(id) {
    this.choose(id);
    this.onPick?.(id);
  }

  choose(id) {
    if ((this.picked = id ?? null) === null) this.filters.alone.checked = false;
    this.refresh();
    this.spoken.textContent = this.filters.sentence.textContent;
  }

  refresh() {
    for (const panel of this.timelines) panel.filter(this.filters.values, this.picked);
    this.show(this.first, this.length);
    this.filters.report(this.timelines, this.picked);
  }

  moveTo({ id, begins, facts }, day, follow) {
    this.move = { id, begins, day: Math.max(0, Math.round(day * 1440) / 1440) };
    if (follow) {
      this.bounds = [Math.min(this.bounds[0], this.move.day), Math.max(this.bounds[1], this.move.day + this.data.pace)];
      this.reveal(this.move.day);
    }
    const panel = this.timelines.find((panel) => panel.subjects.has(id));
    if (!panel) return this.endMove(false);
    panel.drawFront({ ...this.frame, move: this.move });
    const words = [`Start ${dayInWords(this.move.day, this.data.origin)}`, facts[0], ...(follow ? ["Enter moves it, Escape leaves it"] : [])];
    this.explain({ facts: words, node: panel.ghost });
    if (follow) this.spoken.textContent = words.join(". ");
  }

  endMove(confirmed) {
    if (!this.move) return;
    const [{ id, begins, day }, { origin }] = [this.move, this.data];
    this.move = null;
    this.show(this.first, this.length);
    if (confirmed && Math.abs(day - begins) > 0.5 / 1440) this.onMove(id, day, origin === null ? null : moment(day, origin).toISOString().slice(0, 16));
  }

  fitted(length) {
    const least = Math.min(this.data.pace / 16, this.length ?? Infinity);
    return Math.min(this.bounds[1] - this.bounds[0], Math.max(least, length));
  }

  show(first, length) {
    const [begin, end] = this.bounds;
    this.length = this.fitted(length);
    const latest = this.length < end - begin ? end - this.length : begin;
    this.first = Math.max(begin, Math.min(first, latest));
    const [atBegin, atEnd] = [this.first <= begin, this.first >= latest];
    const spent = { in: this.length <= this.fitted(0), out: atBegin && atEnd, all: atBegin && atEnd, earlier: atBegin, later: atEnd };
    for (const [name, node] of Object.entries(this.buttons)) set(node, { "aria-disabled": spent[name] });
    this.node.classList.toggle("gantt-zoomed", (this.zoomed = !spent.all));
    this.tip.hidden = true;
    this.draw();
  }

  reveal(day) {
    if (day < this.first || day > this.first + this.length) this.show(day - this.length / 2, this.length);
  }

  zoom(factor, day = this.first + this.length / 2) {
    const length = this.fitted(this.length / factor);
    this.show(day - ((day - this.first) * length) / this.length, length);
  }

  draw() {
    if (!(this.drawnWidth = this.node.clientWidth)) return; // hidden, as in print
    const { first, length, move, data } = this;
    const narrow = this.drawnWidth < 620;
    const gutter = narrow ? 0 : this.isPlant ? Math.round(Math.min(180, this.drawnWidth / 6)) : 100;
    const [width, last] = [this.drawnWidth - gutter, first + length];
    const scale = width / length;
    const shrink = Math.min(1, Math.max(0.45, (data.pace * scale) / POINT / 18));
    const [ticks, font] = [timeTicks(first, last, Math.max(3, width / 70), data.origin), getComputedStyle(this.node).fontFamily];
    this.frame = { first, last, narrow, gutter, width, scale, shrink, ticks, font, move, x: (day) => (day - first) * scale };
    for (const panel of this.panels) panel.draw(this.frame);
  }

  dayAt(clientX) {
    return this.first + (clientX - this.node.getBoundingClientRect().left - this.frame.gutter) / this.frame.scale;
  }

  explain(item) {
    this.tip.hidden = !item;
    if (!item) return;
    this.tip.replaceChildren();
    for (const fact of item.facts) html(this.tip, "div", {}, fact);
    const [chart, shape] = [this.node.getBoundingClientRect(), item.node.getBoundingClientRect()];
    const { offsetWidth: width, offsetHeight: height } = this.tip;
    const left = (shape.left + shape.right - width) / 2 - chart.left;
    // Below a picked order, so as not to cover its cause.
    const above = shape.top - height > 60 && !(item.subject?.cause.length && item.subject.id === this.picked);
    this.tip.style.left = `${Math.max(0, Math.min(left, chart.width - width))}px`;
    this.tip.style.top = `${(above ? shape.top - height - 8 : shape.bottom + 8) - chart.top}px`;
  }
}
