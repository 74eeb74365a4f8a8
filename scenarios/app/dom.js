// Building the page. Text only ever goes in as text nodes, so users' names stay text.

export const $ = (id) => document.getElementById(id);

export function make(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else if (value != null) node.setAttribute(name, value);
  }
  node.append(...children.flat().filter((child) => child || child === 0));
  return node;
}

// The keyboard's focus goes to the new element with the same data-key, or else stays close by.
export function fill(node, ...children) {
  const focused = node.contains(document.activeElement) && document.activeElement;
  const scrolled = node.querySelector(".list")?.scrollTop;
  node.replaceChildren(...children.flat().filter(Boolean));
  if (scrolled) node.querySelector(".list")?.scrollTo(0, scrolled);
  if (!focused) return;
  node.tabIndex = -1;
  const same = [...node.querySelectorAll("[data-key]")].find((each) => each.dataset.key === focused.dataset.key);
  (same ?? node).focus({ preventScroll: true });
}

export const button = (text, click, attributes = {}) => make("button", { click, "data-key": attributes["aria-label"] ?? text, ...attributes }, text);
export const note = (text) => text && make("p", { class: "note" }, text);
export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

export function grid(label, head, rows) {
  const table = make("table", {}, make("thead", {}, make("tr", {}, head)), make("tbody", {}, rows.map((cells) => make("tr", {}, cells))));
  return make("div", { class: "scroll", role: "region", tabindex: 0, "aria-label": label }, table);
}

export function table({ title, columns, rows, numeric = [], note: below }) {
  const cell = (tag) => (content, index) => make(tag, { class: numeric[index] ? "figure" : null }, content);
  return make("section", {}, make("h3", {}, title), grid(title, columns.map(cell("th")), rows.map((row) => row.map(cell("td")))), note(below));
}

export const sentences = (texts) => texts.map((text) => make("p", { class: "sentence" }, text));
export const warnings = (texts) => texts.map((text) => make("p", { class: "doubt" }, text));

export function say(text) {
  $("message").hidden = !text;
  $("message").firstChild.textContent = text ?? "";
}

// Gives the server's answer, or {error}. A download comes as {blob}.
export async function ask(path, body = {}) {
  try {
    const response = await fetch(path, { method: "POST", body: body instanceof FormData ? body : JSON.stringify(body) });
    if (response.headers.get("Content-Type") === "application/json") return await response.json();
    return response.ok ? { blob: await response.blob() } : { error: `relot could not answer (${response.status}); its terminal may say why.` };
  } catch {
    return { error: "relot does not answer. If it was ended, start relot app again and open the address that it prints." };
  }
}

// Moves a progress bar until the work is done.
export async function following(task, work) {
  const bar = $(`${task}-progress`);
  bar.removeAttribute("value");
  const timer = setInterval(async () => {
    const { share } = await ask(`progress/${task}`);
    if (share) bar.value = share;
  }, 400);
  return work.finally(() => clearInterval(timer));
}
