
// The picture that each chart replaces is still what prints, and what shows without scripts.
for (const source of document.querySelectorAll(".gantt-data")) {
  new Gantt(source.parentNode, JSON.parse(source.textContent));
  source.parentNode.classList.add("has-gantt");
}
