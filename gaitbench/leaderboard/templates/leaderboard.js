const boards = [...document.querySelectorAll("section.board")];
const site = document.getElementById("site");
const kind = document.getElementById("kind");

function filterBoards() {
  for (const part of document.querySelectorAll("[data-site]")) {
    const isOtherSite = site.value !== "" && part.dataset.site !== site.value;
    const isOtherKind = kind.value !== "" && part.dataset.kind !== kind.value;
    part.hidden = isOtherSite || isOtherKind;
  }
  const nShown = boards.filter(board => !board.hidden).length;
  document.getElementById("count").textContent = `${nShown} of ${boards.length} shown`;
}

// A link must reach its target even if that is folded away or filtered out.
function reveal(target) {
  const folded = target.closest("details");
  if (folded) folded.open = true;
  if (target.hidden) {
    site.value = "";
    kind.value = "";
    filterBoards();
  }
}

function sortBy(heading) {
  const sign = heading.ariaSort === "ascending" ? -1 : 1;
  for (const other of heading.parentNode.children) other.ariaSort = null;
  heading.ariaSort = sign > 0 ? "ascending" : "descending";
  const body = heading.closest("table").tBodies[0];
  const key = row => {
    const cell = row.cells[heading.cellIndex];
    return "value" in cell.dataset ? Number(cell.dataset.value) : cell.textContent;
  };
  body.append(...[...body.rows].sort((a, b) => sign * ((key(a) > key(b)) - (key(a) < key(b)))));
}

site.addEventListener("change", filterBoards);
kind.addEventListener("change", filterBoards);
// After Back, a browser puts the choices back without an event, and only once the page has loaded.
addEventListener("pageshow", () => setTimeout(filterBoards));
for (const link of document.querySelectorAll("a[href^='#']")) {
  link.addEventListener("click", () => reveal(document.querySelector(link.hash)));
}
for (const heading of document.querySelectorAll("th:has(button)")) {
  heading.addEventListener("click", () => sortBy(heading));
}
