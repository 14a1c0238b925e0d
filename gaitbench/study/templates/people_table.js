// Searching and sorting the table of people. Only the first rows are shown, so that thousands stay quick.
const FIRST_ROWS = 50;
const element = (id) => document.getElementById(id);
const body = element("table").tBodies[0];
const rows = Array.from(body.rows);
const names = new Intl.Collator(undefined, { numeric: true });
let limit = FIRST_ROWS;

function matches(row) {
  const words = Array.from(row.querySelectorAll(".text"), (cell) => cell.textContent).slice(0, -2);
  const checks = Array.from(row.querySelectorAll("mark"), (mark) => mark.textContent);
  const check = element("check").value;
  return words.join(" ").toLowerCase().includes(element("search").value.toLowerCase()) && (!check || checks.includes(check));
}

function show() {
  const found = rows.filter(matches);
  body.replaceChildren(...found.slice(0, limit));
  element("shown").textContent = `${Math.min(limit, found.length)} of ${found.length} shown`;
  element("all").hidden = found.length <= limit;
}

function showAll() {
  limit = Infinity;
  show();
}

function sortBy(heading) {
  const sign = heading.ariaSort === "ascending" ? -1 : 1;
  const text = (row) => row.cells[heading.cellIndex].textContent;
  const number = (row) => parseFloat(text(row).replaceAll(",", ""));
  if (heading.className === "text") {
    rows.sort((a, b) => sign * names.compare(text(a), text(b)));
  } else {
    rows.sort((a, b) => isNaN(number(a)) - isNaN(number(b)) || sign * (number(a) - number(b))); // blanks last
  }
  for (const other of heading.parentElement.cells) other.ariaSort = null;
  heading.ariaSort = sign > 0 ? "ascending" : "descending";
  show();
}

for (const button of element("table").querySelectorAll("th button")) {
  button.onclick = () => sortBy(button.parentElement);
}
for (const tile of document.querySelectorAll("[data-check]")) {
  tile.onclick = () => {
    element("check").value = tile.dataset.check;
    show();
  };
}
element("search").oninput = show;
element("check").onchange = show;
element("all").onclick = showAll;
addEventListener("beforeprint", showAll);
element("controls").hidden = false;
show();
// After Back, a browser puts the search and the choice back without an event, and only once the page has loaded.
addEventListener("pageshow", () => setTimeout(show));
