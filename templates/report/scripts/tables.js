// The tables of nodes, arcs and states. Rows are made only when they are shown.

const ROWS_AT_ONCE = 200;
const listing = byId("elements");
const [filter, table, more] = ["input", "table", ".note button"].map((selector) =>
  listing.querySelector(selector),
);

const textColumn = (head, key) => ({ head, key, cell: (e) => html("td", "", key(e)) });

function linkColumn(head, elementOf) {
  const cell = (e) => {
    const link = Object.assign(html("a", "", ids[elementOf(e)]), { href: "#network" });
    link.dataset.element = elementOf(e);
    return html("td", "", link);
  };
  return { head, key: (e) => ids[elementOf(e)], cell };
}

function numberColumns(measures, first) {
  return measures.filter(isKnown).map(({ label, unit, decimals, values }) => ({
    head: `${label} [${unit}]`,
    kind: "number",
    key: (e) => values[e - first],
    cell: (e) => html("td", "number", values[e - first]?.toFixed(decimals) ?? "–"),
  }));
}

const labelColumns = ({ labels }, first) =>
  labels.map(([title, texts]) => textColumn(title, (e) => texts[e - first]));

const named = [linkColumn("Id", (e) => e), textColumn("Type", typeOf)];
const arcColumns = [
  ...labelColumns(arcs, firstArc),
  linkColumn("From", (e) => arcs.inlet[e - firstArc]),
  linkColumn("To", (e) => arcs.outlet[e - firstArc]),
  ...numberColumns(Object.values(arcs.measures), firstArc),
];
const nodeColumns = [...labelColumns(nodes, 0), ...numberColumns(Object.values(nodes.measures), 0)];
const stateColumns = [
  textColumn("State", stateOf),
  textColumn("Configuration", (e) => arcs.configuration[e - firstArc]),
];
const TABLES = [
  ["Nodes", allNodes, [...named, ...nodeColumns]],
  ["Arcs", allElements.slice(firstArc), [...named, ...arcColumns]],
  ["States", allElements.filter(stateOf), [...named, ...stateColumns, ...arcColumns]],
];

function showTable(elements, columns) {
  let [order, count] = [elements, ROWS_AT_ONCE];
  const texts = columns.filter(({ kind }) => !kind);
  const fill = () => {
    const sought = filter.value.trim().toLowerCase();
    const holds = (e) => texts.some(({ key }) => key(e).toLowerCase().includes(sought));
    const found = sought ? order.filter(holds) : order;
    const row = (e) => html("tr", "", ...columns.map(({ cell }) => cell(e)));
    table.tBodies[0].replaceChildren(...found.slice(0, count).map(row));
    more.hidden = found.length <= count;
    more.previousElementSibling.textContent =
      `${Math.min(count, found.length)} of ${elements.length} rows. A head sorts them.`;
    fitTable(table);
  };
  const heads = columns.map(({ head, kind }) => html("th", kind ?? "", head));
  table.replaceChildren(html("thead", "", html("tr", "", ...heads)), html("tbody", ""));
  const keyOf = (e, column) => columns[column].key(e);
  sortable(table, elements, keyOf, (sorted) => ((order = sorted), fill()));
  more.onclick = () => ((count += ROWS_AT_ONCE), fill());
  filter.oninput = fill;
  fill();
}

const tabs = listing.querySelector(".switch");
for (const [name, elements, columns] of TABLES.filter(([, rows]) => rows.length)) {
  const onclick = ({ target }) => {
    for (const tab of tabs.children) tab.ariaPressed = tab === target;
    showTable(elements, columns);
  };
  tabs.append(Object.assign(html("button", "", name), { onclick }));
}
tabs.firstChild.click();
