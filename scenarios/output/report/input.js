// Mouse, touch and keyboard. They listen on the chart's body, which outlives any new data.

const MOVE_HINT = "To move a job, drag it, or press Shift with ← → for days and ↑ ↓ for hours, then Enter.";
const HOUR = 1 / 24;

class Input {
  constructor(chart) {
    Object.assign(this, { chart, pointers: new Map() });
    const on = (type, act, options) => chart.body.addEventListener(type, act, options);
    const itemOf = (event) => event.target.closest("[tabindex], .gantt-name")?.item;
    on("pointerdown", (event) => event.button === 0 && event.target.closest(".gantt-panel") && this.press(itemOf(event), event));
    on("pointermove", (event) => {
      if (!event.buttons) this.pointers.delete(event.pointerId);
      if (this.pointers.has(event.pointerId)) this.drag(event);
      else if (!chart.move) chart.explain(itemOf(event));
    });
    for (const type of ["pointerup", "pointercancel"]) {
      on(type, (event) => {
        if (this.pointers.delete(event.pointerId) && this.held) chart.endMove(type === "pointerup");
        this.held = null;
      });
    }
    on("pointerleave", (event) => event.pointerType === "mouse" && !chart.move && chart.explain(null));
    on("click", (event) => {
      if (this.dragged && event.detail) return;
      if (itemOf(event)?.subject) this.toggle(itemOf(event));
      chart.explain(itemOf(event));
    });
    on("wheel", (event) => event.target.closest(".gantt-panel") && this.wheel(event), { passive: false });
    const panelOf = (event) => chart.timelines.find((panel) => panel.node.contains(event.target));
    on("focusin", (event) => {
      if (!itemOf(event)) return;
      panelOf(event).setStop(itemOf(event));
      chart.explain(itemOf(event));
    });
    on("focusout", () => {
      if (chart.updating) return;
      if (!this.held) chart.endMove(false);
      chart.explain(null);
    });
    on("keydown", (event) => itemOf(event) && this.key(panelOf(event), itemOf(event), event));
  }

  toggle({ subject }) {
    this.chart.pick(subject.id === this.chart.picked ? null : subject.id);
  }

  press(item, { pointerId, clientX }) {
    this.chart.endMove(false);
    this.pointers.set(pointerId, clientX);
    this.dragged = false;
    // A second finger makes it a pinch.
    this.held = item?.movable && this.pointers.size === 1 ? { subject: item.subject, clientX } : null;
  }

  drag({ pointerId, clientX, pointerType }) {
    const [chart, before] = [this.chart, this.pointers.get(pointerId)];
    const { scale } = chart.frame;
    if (Math.abs(clientX - before) < (this.held && !this.dragged && pointerType === "touch" ? 10 : 3)) return;
    chart.body.setPointerCapture(pointerId);
    this.pointers.set(pointerId, clientX);
    this.dragged = true;
    const other = [...this.pointers].find(([id]) => id !== pointerId)?.[1];
    if (this.held) {
      const step = [HOUR / 4, HOUR].find((step) => step * scale >= 1.5) ?? 1;
      chart.moveTo(this.held.subject, this.held.subject.begins + step * Math.round((clientX - this.held.clientX) / scale / step));
    } else if (other === undefined) chart.show(chart.first - (clientX - before) / scale, chart.length);
    else chart.zoom(Math.max(30, Math.abs(clientX - other)) / Math.max(30, Math.abs(before - other)), chart.dayAt(other));
  }

  // A plain wheel is left to scroll the page.
  wheel(event) {
    const { chart } = this;
    if (event.ctrlKey || event.metaKey) chart.zoom(2 ** (-Math.max(-50, Math.min(50, event.deltaY)) / 100), chart.dayAt(event.clientX));
    else if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) chart.show(chart.first + event.deltaX / chart.frame.scale, chart.length);
    else return;
    event.preventDefault();
  }

  key(panel, item, event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const { chart } = this;
    const nudge = event.shiftKey && item.movable && { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -HOUR, ArrowDown: HOUR }[event.key];
    const inLane = (lane) => panel.stops.filter((stop) => stop.lane === lane);
    const along = inLane(item.lane);
    const nearestIn = (lane) => inLane(lane).sort((a, b) => Math.abs(middle(a) - middle(item)) - Math.abs(middle(b) - middle(item)))[0];
    const zoomed = (factor) => () => (chart.zoom(factor, middle(item)), item);
    const confirm = () => void (chart.move ? chart.endMove(true) : item.subject && this.toggle(item));
    const keys = {
      ArrowRight: () => along[along.indexOf(item) + 1],
      ArrowLeft: () => along[along.indexOf(item) - 1],
      ArrowDown: () => nearestIn(panel.stops.find((stop) => stop.lane.index > item.lane.index)?.lane),
      ArrowUp: () => nearestIn(panel.stops.filter((stop) => stop.lane.index < item.lane.index).at(-1)?.lane),
      Home: () => along[0],
      End: () => along.at(-1),
      "+": zoomed(2),
      "=": zoomed(2),
      "-": zoomed(1 / 2),
      Enter: confirm,
      " ": confirm,
      Escape: () => {
        if (chart.move) chart.endMove(false);
        else if (chart.picked !== null) chart.pick(null);
        this.held = null;
        chart.explain(null);
      },
    };
    if (!Object.hasOwn(keys, event.key)) return;
    event.preventDefault();
    if (nudge) return chart.moveTo(item.subject, (chart.move?.day ?? item.subject.begins) + nudge, true);
    const next = keys[event.key]();
    if (!next) return;
    chart.reveal(Math.max(middle(next), Math.min(next.end, chart.data.span[0])));
    next.node.focus();
    chart.explain(next);
  }
}
