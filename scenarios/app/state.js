// All that the user has done, with undo and redo. The browser keeps it across a reload.

const KEY = location.pathname;
const MOST_STEPS = 100;

// trouble: what replaces the scenario's own. decisions: each {label, accept, reject, options} that
// the recommended plan must respect. mine: the rows of the user's own plan. show: the plan on view.
const blank = () => ({ columns: {}, trouble: [], decisions: [], mine: null, show: "best" });

export const store = { source: null, tab: "open", target: null, outage: 14, now: blank(), past: [], future: [], kept: [] };
let listener, gesture;

try {
  Object.assign(store, JSON.parse(localStorage.getItem(KEY)));
  // Each start of relot has a new address, so what an earlier one left is of no use.
  for (const key of Object.keys(localStorage)) if (key !== KEY && /^\/[\w-]{32}\/$/.test(key)) localStorage.removeItem(key);
} catch {}

export const onChange = (action) => (listener = action);

export function update(values = {}) {
  Object.assign(store, values);
  try {
    localStorage.setItem(KEY, JSON.stringify(store));
  } catch {}
  listener();
}

export const open = (source) => update({ source, tab: "plan", target: null, now: blank(), past: [], future: [], kept: [] });

// Changes that share a `name` in a row, as while a slider is dragged, are undone together.
export function change(values, name) {
  const past = name && name === gesture ? store.past : [...store.past, store.now].slice(-MOST_STEPS);
  gesture = name;
  update({ now: { ...store.now, ...values }, past, future: [] });
}

export const endGesture = () => (gesture = null);

export function undo() {
  endGesture();
  if (store.past.length) update({ now: store.past.at(-1), past: store.past.slice(0, -1), future: [store.now, ...store.future] });
}

export function redo() {
  endGesture();
  if (store.future.length) update({ now: store.future[0], past: [...store.past, store.now], future: store.future.slice(1) });
}

// Later rows take the place of earlier ones with their id.
export function joined(...plans) {
  const merged = {};
  for (const section of ["jobs", "shipments", "orders"]) {
    const rows = new Map();
    for (const row of plans.flatMap((plan) => plan?.[section] ?? [])) rows.set(row.id, { ...rows.get(row.id), ...row });
    if (rows.size) merged[section] = [...rows.values()];
  }
  return merged;
}

export const question = (policy) => ({ source: store.source, columns: store.now.columns, trouble: store.now.trouble, policy });

// What to ask for each plan that the page offers.
export function questions() {
  const { decisions, mine } = store.now;
  const options = Object.assign({}, ...decisions.map((each) => each.options), joined(...decisions.map((each) => each.accept)));
  const without = [...new Set(decisions.flatMap((each) => [...(each.reject ?? []), ...(each.options?.without ?? [])]))];
  return {
    wait: question({ name: "wait" }),
    best: question({ name: "optimize", ...options, ...(without.length && { without }) }),
    ...(mine && { mine: question({ name: "manual", jobs: [], ...mine }) }),
  };
}
