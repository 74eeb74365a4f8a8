// The plans on offer: asking for them, showing one, and the user's decisions about it.

import { $, ask, button, counted, fill, following, make, note, say, sentences, table, warnings } from "./dom.js";
import { Gantt } from "./gantt.js";
import { change, joined, question, questions, store, update } from "./state.js";
import { dateOf, pickTarget, troubleWords } from "./trouble.js";

const NAMES = { wait: "If you wait", best: "Recommended", mine: "Your own plan" };
const HARM = "Harm is what the trouble adds to your costs. Unlike the extra cost, it counts no savings against that.";
const PAUSE = 350; // milliseconds without a change before a search begins
const MOST_KEPT = 6;

// An answer is filed under its own question, and only the present questions are looked up.
// So a late answer to an earlier question can never replace a newer one.
const answers = new Map();
const running = { wait: null, best: null, mine: null };
let scenario, chart, drawn, timer, last = {};

const keyFor = (plan) => JSON.stringify(questions()[plan]);
const fresh = (plan) => answers.get(keyFor(plan));

function file(key, answer) {
  answers.delete(key);
  answers.set(key, answer);
  if (answers.size > 40) answers.delete(answers.keys().next().value);
}

export function start(opened) {
  chart?.destroy();
  [scenario, chart, drawn, last] = [opened, null, null, {}];
}

// One request at a time for each plan. When it is back, the newest question is asked.
async function request(plan) {
  const key = keyFor(plan);
  if (running[plan] || !key || answers.has(key)) return;
  const task = (running[plan] = { key });
  const asking = ask("plan", JSON.parse(key));
  $("searching").hidden = !running.best;
  const answer = await (plan === "best" ? following("search", asking) : asking);
  running[plan] = null;
  if (!task.abandoned) file(key, { ...answer, stopped: plan === "best" && answer.policy?.name === "manual" });
  // While a slider moves, the latest answer is better than none, and is shown as out of date.
  if (plan === "wait" && !answer.error) last.wait = answer;
  if (store.tab === "plan") showPlans();
}

function refresh() {
  request("wait");
  request("mine");
  const search = running.best;
  if (search && search.key !== keyFor("best") && !search.abandoned) {
    search.abandoned = true;
    ask("stop/search");
  }
  clearTimeout(timer);
  if (fresh("wait")) timer = setTimeout(() => request("best"), PAUSE);
}

const usable = (plan) => fresh(plan) && !fresh(plan).error;
const onView = () => (usable(store.now.show) ? store.now.show : "wait");

export function showPlans() {
  refresh();
  const plan = onView();
  const answer = usable(plan) ? fresh(plan) : last.wait;
  if (usable("wait")) last.wait = fresh("wait");
  fill($("cards"), Object.keys(questions()).map((each) => card(each, each === plan)));
  $("searching").hidden = !running.best;
  for (const part of [$("shown"), $("late")]) {
    part.hidden = !answer || Boolean(fresh(plan)?.error);
    part.setAttribute("aria-busy", !usable(plan));
  }
  showDecisions();
  showKept();
  if (answer && answer !== drawn) draw((drawn = answer), plan);
}

function card(plan, pressed) {
  const answer = fresh(plan) ?? (plan === "wait" ? last.wait : null);
  const lines = !answer
    ? [make("strong", {}, "…"), make("span", { class: "note" }, plan === "best" ? "Searching" : "Working")]
    : answer.error
      ? [make("span", { class: "fault" }, answer.error)]
      : [make("strong", {}, `Harm ${answer.harm}`), make("span", { class: "note" }, summary(answer))];
  const click = () => update({ now: { ...store.now, show: plan } });
  const name = NAMES[plan] + (answer?.stopped ? " (search cancelled)" : "");
  return make("button", { click, id: `card-${plan}`, title: HARM, "data-key": plan, "aria-pressed": pressed, "aria-busy": !fresh(plan) }, make("span", {}, name), lines);
}

function summary({ late_count, change_count, extra }) {
  return [`${counted(late_count, "order")} late`, change_count != null && counted(change_count, "change"), `extra cost ${extra}`].filter(Boolean).join(" · ");
}

function draw(answer, plan) {
  fill($("warnings"), warnings(answer.warnings));
  fill($("late"), scenario.plant && lateOrders(answer));
  fill($("actions"), scenario.plant ? actions(answer, plan) : sentences(answer.sentences));
  fill($("details"), scenario.plant && sentences(answer.sentences), answer.tables.map(table));
  if (chart) chart.update(answer.gantt);
  else chart = new Gantt($("chart"), answer.gantt, scenario.plant ? { onPick, onMove: (id, day, date) => move(id, date ?? day / 365) } : {});
  showJob();
}

function lateOrders({ late, late_count, late_before }) {
  const entry = (order) =>
    make(
      "li",
      {},
      button(order.text, () => explain(order.id), { class: "link", "data-key": order.id }),
      note([order.customer, order.by && `${order.by} late`, order.cause].filter(Boolean).join(" · ")),
    );
  return [
    make("h2", {}, late_count ? `${counted(late_count, "order")} now late` : "No order is later"),
    note(late_before && `${counted(late_before, "order")} would be late even if nothing went wrong.`),
    make("ul", { class: "list" }, late.map(entry)),
    note(late_count > late.length && `The first ${late.length} are listed; the workbook has them all.`),
  ];
}

// A large plant's chart leaves out most rows, so an order that it lacks is laid out anew.
async function explain(id) {
  const answer = drawn;
  if (!chart.select(id)) {
    const focused = await ask("plan", { ...question(answer.policy), focus: [id] });
    if (drawn !== answer || focused.error) return;
    chart.update(focused.gantt);
    chart.select(id);
  }
  showJob();
  $("chart").scrollIntoView({ block: "nearest" });
}

// A decision shows the plan that is recommended around it.
const decide = (decision) => change({ decisions: [...store.now.decisions, decision], show: "best" });

function actions(answer, plan) {
  if (answer.actions.length) {
    const other = ({ name, harm, options, summary }) => button(`${name}: harm ${harm}`, () => decide({ label: name, options }), { class: "link", title: summary });
    const others = answer.alternatives.length && make("div", { class: "row", id: "others" }, "Or instead:", answer.alternatives.map(other));
    return [make("h2", {}, "What to change"), make("ul", { class: "list" }, answer.actions.map(action)), others];
  }
  if (answer.changes?.length) {
    const entry = ([text, today]) => make("li", {}, today && make("strong", {}, "Today: "), text);
    return [make("h2", {}, "What to change"), make("ul", { class: "list" }, answer.changes.map(entry))];
  }
  const [title, reason] = plan === "best" ? ["Nothing to change", "No change would earn its trouble. "] : ["Every planned date is kept", ""];
  return [make("h2", {}, title), note(`${reason}Drag a job on the chart to try an idea of your own.`)];
}

function action({ title, reason, worth, accept, reject }) {
  const verdict = (verb, past, values) => button(verb, () => decide({ label: `${past}: ${title}`, ...values }), { "aria-label": `${verb}: ${title}` });
  const buttons = [accept && verdict("Accept", "Accepted", { accept }), reject?.length && verdict("Reject", "Rejected", { reject })];
  const value = make("span", { class: "note" }, worth ? `Worth ${worth}` : "Needed");
  return make("li", { class: "action" }, make("div", {}, make("strong", {}, title), note(reason)), make("div", { class: "row" }, value, buttons));
}

function showDecisions() {
  const { decisions, mine } = store.now;
  const entry = (label, values) => make("li", {}, make("span", {}, label), button("Remove", () => change(values), { "aria-label": `Remove: ${label}` }));
  $("decided").hidden = !decisions.length && !mine;
  fill(
    $("decisions"),
    decisions.map((each) => entry(each.label, { decisions: decisions.filter((other) => other !== each) })),
    mine && entry("Your own plan", { mine: null, show: "best" }),
  );
}

function onPick(id) {
  pickTarget("shipment", id);
  showJob();
}

function showJob() {
  const job = drawn.jobs && Object.hasOwn(drawn.jobs, chart.picked) && drawn.jobs[chart.picked];
  $("job").hidden = !job;
  if (!job) return;
  $("job-name").textContent = `${chart.picked} (${job[1].toLocaleString("en")} ${job[0]}) starts`;
  $("job-start").value = dateOf(job[2] * 365, 16);
}

function pinned(id, start) {
  const [recipe, quantity] = drawn.jobs[id];
  const when = typeof start === "string" ? start : dateOf(start * 365, 16);
  return { label: `${id} stays on ${when.replace("T", " at ")}`, job: id, accept: { jobs: [{ id, recipe, quantity, start }] } };
}

const besides = (id) => store.now.decisions.filter((each) => each.job !== id);

// The move is priced at once with the rest as it is shown, and the job is pinned for the search.
async function move(id, start) {
  const before = store.now;
  const decision = pinned(id, start);
  const mine = joined(drawn.rows, decision.accept);
  const asked = question({ name: "manual", jobs: [], ...mine });
  const answer = await ask("plan", asked);
  if (store.now !== before) return;
  say(answer.error && `${id} cannot start then: ${answer.error.split(/plan refused: |policy\.jobs, row \d+: (?:start = '.*?': )?/).at(-1)}`);
  if (answer.error) return;
  file(JSON.stringify(asked), answer);
  change({ mine, decisions: [...besides(id), decision], show: "mine" });
}

function showKept() {
  const rows = store.kept.map((each, index) => [
    ...each.cells,
    make(
      "div",
      { class: "row" },
      button("Show", () => change(each.state), { "aria-label": `Show kept plan ${index + 1}` }),
      button("Remove", () => update({ kept: store.kept.filter((other) => other !== each) }), { "aria-label": `Remove kept plan ${index + 1}` }),
    ),
  ]);
  const columns = ["Plan", "What goes wrong", "Harm", "Extra cost", "Late orders", "Changes", "Use"];
  fill($("kept"), rows.length && table({ title: "Kept plans", columns, rows, numeric: [0, 0, 1, 1, 1, 1] }));
}

// The question of the plan on view, unless it is out of date.
export const shownQuestion = () => usable(onView()) && question(fresh(onView()).policy);

$("keep").addEventListener("click", () => {
  const plan = onView();
  if (!usable(plan)) return;
  if (store.kept.length === MOST_KEPT) return say(`${MOST_KEPT} plans are kept already; remove one first.`);
  const { harm, extra, late_count, change_count, stopped, rows } = fresh(plan);
  const name = [NAMES[plan], ...(plan === "wait" ? [] : store.now.decisions.map((each) => each.label))].join(". ");
  const state = stopped ? { ...store.now, mine: joined(rows), show: "mine" } : { ...store.now, show: plan };
  update({ kept: [...store.kept, { state, cells: [name, troubleWords(), harm, extra, late_count, change_count ?? "-"] }] });
});
$("cancel").addEventListener("click", () => ask("stop/search"));
$("job-move").addEventListener("click", () => $("job-start").value && move(chart.picked, $("job-start").value));
$("job-pin").addEventListener("click", () => change({ decisions: [...besides(chart.picked), pinned(chart.picked, drawn.jobs[chart.picked][2])], show: "best" }));
