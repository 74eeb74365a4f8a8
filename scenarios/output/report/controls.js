// The buttons, filters and the sentence of a picked order.

function addButton(parent, text, name, act) {
  const node = html(parent, "button", { type: "button", "aria-label": name, title: name }, text);
  node.addEventListener("click", act);
  return node;
}

function addCheckbox(parent, text) {
  const label = html(parent, "label");
  const box = html(label, "input", { type: "checkbox" });
  label.append(text);
  return box;
}

function fillMenu(menu, first, values) {
  const chosen = menu.value;
  menu.replaceChildren(new Option(first, ""), ...values.map((value) => new Option(value, value)));
  menu.value = values.includes(chosen) ? chosen : "";
}

function addZoomButtons(parent, chart) {
  const tools = html(parent, "div", { class: "gantt-tools" });
  return {
    in: addButton(tools, "+", "Zoom in", () => chart.zoom(2)),
    out: addButton(tools, "−", "Zoom out", () => chart.zoom(1 / 2)),
    earlier: addButton(tools, "◂", "Earlier", () => chart.show(chart.first - chart.length / 2, chart.length)),
    later: addButton(tools, "▸", "Later", () => chart.show(chart.first + chart.length / 2, chart.length)),
    all: addButton(tools, "Show all", "Show all", () => chart.show(-Infinity, Infinity)),
  };
}

class Filters {
  constructor(parent, chart) {
    this.node = html(parent, "div", { class: "gantt-tools", role: "search" });
    this.text = html(this.node, "input", { type: "search", placeholder: "Find an id, item or name", "aria-label": "Filter by text" });
    this.section = html(this.node, "select", { "aria-label": "Filter by kind" });
    this.orders = html(this.node, "select", { "aria-label": "Show an order's cause" });
    this.notable = addCheckbox(this.node, "Only changed or late");
    this.count = html(this.node, "span", { role: "status" });
    this.bar = html(parent, "div", { class: "gantt-tools gantt-cause", hidden: "" });
    this.sentence = html(this.bar, "p");
    this.alone = addCheckbox(this.bar, "Show only this");
    addButton(this.bar, "Clear", "Clear the picked order", () => (chart.pick(null), this.orders.focus({ preventScroll: true })));
    for (const control of [this.text, this.section, this.notable, this.alone]) control.addEventListener("input", () => chart.refresh());
    this.orders.addEventListener("change", () => {
      chart.select(this.orders.value || null);
      chart.onPick?.(chart.picked);
      // The sentence sticks to the foot of the window, where it would hide this menu.
      if (!this.bar.hidden && this.bar.getBoundingClientRect().top < this.node.getBoundingClientRect().bottom + 200) this.node.scrollIntoView();
    });
  }

  get values() {
    const words = this.text.value.toLowerCase().split(/\s+/).filter(Boolean);
    return { words, section: this.section.value, notable: this.notable.checked, alone: this.alone.checked };
  }

  offer(panels) {
    const subjects = panels.flatMap((panel) => [...panel.subjects.values()]);
    const late = subjects.filter((subject) => subject.cause.length && subject.notable).map((subject) => subject.id);
    this.node.hidden = !subjects.length;
    this.orders.hidden = !late.length;
    fillMenu(this.section, "All kinds", [...new Set(panels.flatMap((panel) => panel.lanes.map((lane) => lane.section)))].filter(Boolean));
    fillMenu(this.orders, "Why is it late?", [...new Set(late)].sort((a, b) => a.localeCompare(b, "en", { numeric: true })));
  }

  report(panels, picked) {
    const subjects = panels.flatMap((panel) => [...panel.subjects.values()]);
    const fitting = subjects.filter((subject) => subject.fits).length;
    const nothing = !panels.some((panel) => panel.lanes.some((lane) => lane.shown));
    this.count.textContent = nothing ? "Nothing on the chart matches" : fitting < subjects.length ? `${figure(fitting)} of ${figure(subjects.length)} on the chart` : "";
    const sentences = panels.flatMap((panel) => {
      const sentence = panel.subjects.get(picked)?.sentence;
      return sentence ? [panels.length > 1 ? `${panel.timeline.name}: ${sentence}` : sentence] : [];
    });
    this.sentence.textContent = sentences.join("\n");
    this.bar.hidden = !sentences.length;
    this.orders.value = picked ?? "";
    if (this.orders.selectedIndex < 0) this.orders.value = "";
  }
}
