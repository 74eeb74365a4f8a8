// The controls for what goes wrong.

import { $, button, counted, fill, make } from "./dom.js";
import { change, endGesture, store, update } from "./state.js";

const DAY = 86_400_000;
const GROUPS = { shipment: "Shipments", supplier: "Suppliers", lane: "Lanes", line: "Lines", site: "Sites" };
const keyOf = ({ kind, name }) => `${kind}:${name}`;
let scenario;

const dayOf = (date) => (Date.parse(date) - Date.parse(scenario.start)) / DAY;
export const dateOf = (day, length = 10) => new Date(Date.parse(scenario.start) + Math.round(day * 1440) * 60_000).toISOString().slice(0, length);

function troubles() {
  const replaced = new Set(store.now.trouble.map(keyOf));
  return [...scenario.listed.filter((each) => !replaced.has(keyOf(each))), ...store.now.trouble].filter((each) => each.days || each.loss);
}

const target = () => scenario.targets.find((each) => keyOf(each) === store.target) ?? scenario.targets[0];

function current() {
  const { kind, name } = target();
  return [...store.now.trouble, ...scenario.listed].find((each) => keyOf(each) === keyOf(target())) ?? { kind, name, days: 0, loss: 0, after: 0, known: null };
}

function set(trouble, values, gesture) {
  change({ trouble: [...store.now.trouble.filter((each) => keyOf(each) !== keyOf(trouble)), { ...trouble, ...values }] }, gesture);
}

function words({ kind, name, days, loss, quantity }) {
  const length = counted(+days.toFixed(2), "day");
  if (kind !== "shipment") return `${name} ${kind === "lane" ? "closed" : "out"} for ${length}`;
  return `${quantity ? `${quantity} of ` : scenario.plant ? "" : "Shipment "}${name}: ${[days && `${length} late`, loss && `${+(100 * loss).toFixed(2)}% lost`].filter(Boolean).join(", ")}`;
}

export const troubleWords = () => troubles().map(words).join("; ") || "Nothing goes wrong";

export function pickTarget(kind, name) {
  if (scenario.targets.some((each) => each.kind === kind && each.name === name)) update({ target: keyOf({ kind, name }) });
}

export function offer(opened) {
  scenario = opened;
  const groups = Object.entries(GROUPS).map(([kind, label]) => [label, scenario.targets.filter((each) => each.kind === kind)]);
  const options = (targets) => targets.map((each) => make("option", { value: keyOf(each) }, each.label));
  fill($("target"), groups.map(([label, targets]) => targets.length && make("optgroup", { label }, options(targets))));
  store.target ??= troubles()[0] && keyOf(troubles()[0]);
}

export function showTrouble() {
  $("trouble").hidden = !target();
  if (!target()) return;
  const { kind, days, loss, after, known } = current();
  const shipment = kind === "shipment";
  const values = { target: keyOf(target()), days: +days.toFixed(2), "days-slider": days, loss: +(100 * loss).toFixed(2), "loss-slider": 100 * loss, known: known ?? "" };
  // A stop ends with its last day, so a whole number of days shows the day before.
  if (scenario.start) Object.assign(values, { from: dateOf(after), until: dateOf(shipment ? target().arrives + days : after + Math.max(0, days - 0.001)) });
  $("days-slider").max = Math.max(60, Math.ceil(days));
  for (const [id, value] of Object.entries(values)) if ($(id) !== typing) $(id).value = value;
  $("days-label").textContent = shipment ? "Days late" : kind === "lane" ? "Days closed" : "Days out";
  $("until-label").textContent = shipment ? "Arrives" : "Last day";
  $("loss-field").hidden = !shipment;
  $("from-field").hidden = shipment || !scenario.start;
  $("until-field").hidden = !scenario.start;
  $("known-field").hidden = !scenario.start || !(shipment || scenario.plant);
  const remove = (each) => button("Remove", () => set(each, { days: 0, loss: 0 }), { "aria-label": `Remove: ${words(each)}` });
  fill($("troubles"), troubles().map((each) => make("li", {}, make("span", {}, words(each)), remove(each))));
}

const within = (value, most) => Math.min(most, Math.max(0, value));
const days = (value) => ({ days: within(+value, 36_500) });
const loss = (value) => ({ loss: within(value / 100, 1) });
const READERS = {
  days,
  "days-slider": days,
  loss,
  "loss-slider": loss,
  from: (date) => date && { after: dayOf(date) },
  until: (date) => date && days(current().kind === "shipment" ? dayOf(date) - Math.floor(target().arrives + 1e-6) : dayOf(date) + 1 - current().after),
  known: (date) => ({ known: date || null }),
};
let typing; // the field that must not be rewritten under the user's hands

for (const [id, read] of Object.entries(READERS)) {
  const field = $(id);
  field.addEventListener("input", () => {
    // A year that is still being typed reads as 0002.
    const halfTyped = field.validity.badInput || (field.type === "date" && field.value && !(Math.abs(dayOf(field.value)) < 18_000));
    const values = !halfTyped && read(field.value);
    typing = field;
    if (values) set(current(), values, id);
  });
  field.addEventListener("pointerup", endGesture);
  field.addEventListener("blur", () => {
    typing = null;
    endGesture();
  });
}
export const stopTyping = () => (typing = null);
$("target").addEventListener("change", () => update({ target: $("target").value }));
