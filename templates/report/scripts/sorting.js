// Tables that sort by the column whose head is clicked.

const collator = new Intl.Collator("en", { numeric: true });
const isBlank = (key) => key === null || key === "";

/** Calls `show` with the rows in their new order. Blank cells come last either way. */
function sortable(table, rows, keyOf, show) {
  const heads = [...table.tHead.rows[0].cells];
  table.classList.add("sortable");
  heads.forEach((head, column) => {
    const button = document.createElement("button");
    button.append(...head.childNodes);
    head.append(button);
    head.onclick = () => {
      const sign = head.ariaSort === "ascending" ? -1 : 1;
      for (const other of heads) other.ariaSort = null;
      head.ariaSort = sign > 0 ? "ascending" : "descending";
      const order = (a, b) => (typeof a === "number" ? a - b : collator.compare(a, b));
      const keyed = rows.map((row) => [keyOf(row, column), row]);
      keyed.sort(([a], [b]) => isBlank(a) - isBlank(b) || (isBlank(a) ? 0 : sign * order(a, b)));
      show(keyed.map(([, row]) => row));
    };
  });
}

function cellKey(row, column) {
  const { textContent, classList } = row.cells[column];
  if (!classList.contains("number")) return textContent.trim();
  const number = parseFloat(textContent.replace(/\s/g, ""));
  return Number.isNaN(number) ? null : number;
}

for (const table of document.querySelectorAll("table.sortable")) {
  const [body] = table.tBodies;
  sortable(table, [...body.rows], cellKey, (rows) => body.append(...rows));
}
