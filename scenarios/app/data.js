// The user's tables as they were read, with each finding beside its row.

import { $, counted, fill, grid, make, note } from "./dom.js";
import { change, store } from "./state.js";

const finding = (level, text) => make("div", { class: level }, make("strong", {}, level === "fault" ? "Fault: " : "Doubt: "), text);

export function showData({ summary, faults, findings, tables }) {
  const urgent = (table) => -table.findings.filter((each) => each.level === "fault").length;
  fill(
    $("tab-data"),
    make("h2", {}, `The scenario has ${summary}`),
    note(faults && "Say below what a column holds, or mend your file and open it again."),
    findings.map((each) => finding(each.level, each.message)),
    tables.filter((table) => table.count || table.findings.length).sort((a, b) => urgent(a) - urgent(b)).map(sheet),
  );
}

function sheet(table) {
  const name = table.sheet || table.file;
  const numbers = new Set(table.rows.map(([number]) => number));
  const rows = table.rows.map(([number, cells]) => {
    const own = table.findings.filter((each) => each.row === number);
    const level = (index) => own.find((each) => each.column === table.header[index])?.level;
    const said = own.map((each) => finding(each.level, [each.column || each.key, each.cure].filter(Boolean).join(": ")));
    return [make("th", { scope: "row" }, number), ...table.header.map((_, index) => make("td", { class: level(index) }, cells[index])), make("td", {}, said)];
  });
  const head = [make("th", {}, "Row"), ...table.header.map((column) => make("th", {}, column, meaning(table, name, column))), make("th", {}, "Findings")];
  return make(
    "section",
    {},
    make("h3", {}, `${name}: ${counted(table.count, "row")}, read as ${table.section}`),
    table.findings.filter((each) => !numbers.has(each.row)).map((each) => finding(each.level, each.message)),
    grid(name, head, rows),
    note(table.count > rows.length && "The first rows are shown, and each that has a finding."),
  );
}

function meaning({ section, columns, keys, shared }, name, column) {
  if (!keys.length) return null;
  const key = Object.keys(columns).find((each) => columns[each] === column);
  const prefix = `columns.${section}.`;
  const others = Object.entries(store.now.columns).filter(([each, mapped]) => !each.startsWith(prefix) || mapped !== column);
  const mapped = others.length < Object.keys(store.now.columns).length;
  const choose = ({ target }) => change({ columns: Object.fromEntries([...others, ...(target.value ? [[prefix + target.value, column]] : [])]) });
  const option = (value, text) => make("option", { value, selected: value === (key ?? "") ? "" : null }, text);
  const label = `What the column ${column} of ${name} holds`;
  const choices = [...new Set([...keys, key ?? keys[0]])].map((each) => option(each, each.replaceAll("_", " ")));
  return make("select", { change: choose, "aria-label": label, "data-key": label }, (mapped || !key) && option("", shared.includes(column) ? "used elsewhere" : "not used"), choices);
}
