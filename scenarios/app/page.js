// The page as a whole: opening a scenario, the tabs, undo and downloads.

import { showData } from "./data.js";
import { $, ask, button, fill, following, make, say, sentences, table, warnings } from "./dom.js";
import { showPlans, shownQuestion, start } from "./plans.js";
import { onChange, open, question, redo, store, undo, update } from "./state.js";
import { offer, showTrouble, stopTyping } from "./trouble.js";

const STUDIES = ["exposure", "policies", "formula"];
const hello = await ask("hello");
let opened, openedKey, studyKey;

async function load(key) {
  openedKey = key;
  const answer = await ask("open", question());
  if (openedKey !== key) return;
  if (answer.error) {
    say(answer.error);
    openedKey = null;
    return update({ source: null, tab: "open" });
  }
  opened = { ...answer, key };
  showData(opened.data);
  if (opened.targets) {
    offer(opened);
    start(opened);
  }
  render();
}

function tabs() {
  if (!store.source || !opened) return ["open"];
  if (!opened.targets) return ["data", "open"];
  return ["plan", "open", "data", ...(opened.plant ? ["exposure"] : STUDIES)];
}

function render() {
  const key = store.source && JSON.stringify([store.source, store.now.columns]);
  document.body.setAttribute("aria-busy", Boolean(key && opened?.key !== key));
  if (key && opened?.key !== key) return key !== openedKey && load(key);
  openedKey = key;
  const tab = (store.tab = tabs().includes(store.tab) ? store.tab : tabs()[0]);
  for (const each of $("tabs").children) {
    each.hidden = !tabs().includes(each.dataset.tab);
    each.setAttribute("aria-current", each.dataset.tab === tab);
  }
  for (const each of document.querySelectorAll("main")) each.hidden = each.id !== `tab-${STUDIES.includes(tab) ? "study" : tab}`;
  $("name").textContent = (key && opened.name) || "";
  $("finding-count").textContent = key && opened.data.count ? `(${opened.data.count})` : "";
  $("history").hidden = !key;
  $("undo").setAttribute("aria-disabled", !store.past.length);
  $("redo").setAttribute("aria-disabled", !store.future.length);
  if (tab === "plan") {
    showTrouble();
    showPlans();
  } else if (STUDIES.includes(tab)) showStudy(tab);
}

async function showStudy(name) {
  const asked = name === "exposure" ? { ...question(), trouble: [], outage: store.outage } : question();
  $("outage-field").hidden = name !== "exposure" || !opened.plant;
  $("outage").value = store.outage;
  const key = JSON.stringify([name, asked]);
  if (key === studyKey) return;
  studyKey = key;
  fill($("study"));
  $("studying").hidden = false;
  const answer = await following("study", ask(`study/${name}`, asked));
  if (key !== studyKey) return;
  $("studying").hidden = true;
  if (answer.error) return fill($("study"), make("p", { class: "fault" }, answer.error));
  const picture = ({ title, address }) => make("section", {}, make("h3", {}, title), make("img", { src: address, alt: title }));
  const [first, ...pictures] = answer.pictures.map(picture);
  fill($("study"), sentences(answer.sentences), warnings(answer.warnings), first, answer.tables.map(table), pictures);
}

async function upload(files) {
  if (!files.length) return;
  const bytes = files.reduce((sum, file) => sum + file.size + 1000, 0);
  if (bytes > hello.most_bytes) return say(`These files are past the limit of ${hello.most_bytes / 1e6} MB; leave out what the plan does not need.`);
  const form = new FormData();
  for (const file of files) form.append("file", file);
  const { source, error } = await ask("upload", form);
  $("files").value = "";
  say(error);
  if (source) open(source);
}

async function openGiven() {
  const { source, error } = await ask("given");
  say(error);
  if (source) open(source);
}

async function download(name) {
  const asked = name === "template.xlsx" ? {} : shownQuestion();
  const { blob, error } = asked ? await ask(`download/${name}`, asked) : { error: "This plan is still being worked out; try again in a moment." };
  say(error);
  if (!blob) return;
  const link = make("a", { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

function step(action) {
  stopTyping();
  say();
  action();
}

for (const each of $("tabs").children) each.addEventListener("click", () => update({ tab: each.dataset.tab }));
for (const each of document.querySelectorAll("[data-download]")) each.addEventListener("click", () => download(each.dataset.download));
$("undo").addEventListener("click", () => step(undo));
$("redo").addEventListener("click", () => step(redo));
$("message").lastChild.addEventListener("click", () => say());
$("outage").addEventListener("change", ({ target }) => target.value && target.reportValidity() && update({ outage: +target.value }));
$("given").addEventListener("click", openGiven);
$("files").addEventListener("change", () => upload([...$("files").files]));
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  event.preventDefault();
  upload([...event.dataTransfer.files]);
});
addEventListener("keydown", (event) => {
  const action = { z: event.shiftKey ? redo : undo, y: redo }[event.key?.toLowerCase()];
  if (!action || !(event.ctrlKey || event.metaKey) || event.target.type === "search") return;
  event.preventDefault();
  step(action);
});

say(hello.error);
fill($("examples"), (hello.examples ?? []).map((name) => button(name, () => open(name))));
onChange(render);
Object.assign($("given"), { hidden: !hello.given, textContent: `Read ${hello.given} again` });
if (hello.given && !store.source) openGiven();
else render();
