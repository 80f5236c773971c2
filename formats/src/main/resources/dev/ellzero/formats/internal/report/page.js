"use strict";
const PAGE = 100;
const search = document.getElementById("search");
const everything = document.getElementById("everything");
const limits = new Map();
let chosenReport = null;
let tables = [];

// Returns a function that shows the first rows of the table that pass the filter.
function filterable(table) {
  const rows = Array.from(table.tBodies[0].rows, (row) => ({
    row,
    text: Array.from(row.cells, (cell) => cell.textContent).join("\n").toLowerCase(),
  }));
  const footer = document.createElement("p");
  const count = document.createElement("span");
  const more = document.createElement("button");
  footer.className = "shown";
  more.textContent = "Show more";
  footer.append(count, " ", more);
  table.after(footer);

  function show() {
    const limit = limits.get(table.id) ?? PAGE;
    const words = search.value.toLowerCase().split(" ");
    let matches = 0;
    for (const { row, text } of rows) {
      const passes =
        (chosenReport === null || row.dataset.report === chosenReport) &&
        words.every((word) => text.includes(word));
      row.hidden = !passes || ++matches > limit;
    }
    count.textContent = `Showing ${Math.min(matches, limit)} of ${matches}.`;
    more.hidden = matches <= limit;
    more.onclick = () => {
      limits.set(table.id, limit * 4);
      show();
    };
  }
  return show;
}

// Applies the filter to tables that have just been put in the page.
function adoptTables() {
  tables = Array.from(document.querySelectorAll("table"), filterable);
  tables.forEach((show) => show());
  document.getElementById("filter").hidden = tables.length === 0;
}

function choose(report) {
  chosenReport = report;
  everything.hidden = report === null;
  limits.clear();
  tables.forEach((show) => show());
}

search.addEventListener("input", () => choose(chosenReport));
everything.addEventListener("click", () => choose(null));
document.getElementById("overview").addEventListener("click", (event) => {
  if (event.target.dataset.report !== undefined) {
    search.value = "";
    choose(event.target.dataset.report);
    document.getElementById("entries").scrollIntoView({ block: "center" });
  }
});
adoptTables();
