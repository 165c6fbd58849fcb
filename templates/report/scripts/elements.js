// The network's elements, numbered: first the nodes, then the arcs.

const { nodes, arcs, marks, captions } = JSON.parse(byId("map-data").textContent);
const ids = [...nodes.id, ...arcs.id];
const types = [...nodes.type, ...arcs.type];
const allElements = [...ids.keys()];
const allNodes = [...nodes.id.keys()];
const allArcs = [...arcs.id.keys()];
const firstArc = nodes.id.length;

/** Each arc's middle. Parallel arcs bend to either side of the first, so that all can be seen. */
function middles() {
  const span = (along, arc) => along[arcs.outlet[arc]] - along[arcs.inlet[arc]];
  const lengths = Float64Array.from(allArcs, (a) => Math.hypot(span(nodes.x, a), span(nodes.y, a)));
  const usual = lengths.toSorted()[lengths.length >> 1];
  const seen = new Map();
  return allArcs.map((arc) => {
    const [u, v] = [arcs.inlet[arc], arcs.outlet[arc]].sort((a, b) => a - b);
    const earlier = seen.get(u * firstArc + v) ?? 0;
    seen.set(u * firstArc + v, earlier + 1);
    const spacing = lengths[arc] && Math.max(0.1, (0.5 * usual) / lengths[arc]);
    const bend = spacing * Math.ceil(earlier / 2) * (-1) ** earlier;
    const [dx, dy] = [nodes.x[v] - nodes.x[u], nodes.y[v] - nodes.y[u]];
    return { x: nodes.x[u] + dx / 2 - bend * dy, y: nodes.y[u] + dy / 2 + bend * dx };
  });
}

const arcMiddles = middles();
const xs = [...nodes.x, ...arcMiddles.map(({ x }) => x)];
const ys = [...nodes.y, ...arcMiddles.map(({ y }) => y)];

/** The elements through whose places an arc is drawn. */
const course = (arc) => [arcs.inlet[arc], firstArc + arc, arcs.outlet[arc]];

const stateOf = (element) => (element < firstArc ? "" : arcs.state[element - firstArc]);
const typeOf = (element) =>
  types[element].replace("innode", "inner node").replace(/[A-Z]/g, (c) => ` ${c.toLowerCase()}`);

/** Of each element that has a ring. A later mark's ring lies on top. */
const toneOf = new Map(marks.flatMap(({ tone, notes }) => notes.map(([e]) => [e, tone])));

/** The user's descriptive columns, as title and text. */
const labelsOf = (e) =>
  (e < firstArc ? nodes : arcs).labels.map(([title, all]) => [title, all[e < firstArc ? e : e - firstArc]]);

const isKnown = ({ values }) => values.some((value) => value !== null);
const amount = (value, { decimals, unit }) =>
  value === null ? "" : `${value.toFixed(decimals)} ${/^\d/.test(unit) ? "× " : ""}${unit}`;
const measured = (measures, row) =>
  Object.values(measures).map((measure) => [measure.label, amount(measure.values[row], measure)]);

// Hydrogen is worth a column only where there is some.
if (!nodes.measures.hydrogen.values.some(Boolean)) nodes.measures.hydrogen.values.fill(null);

function arcFacts(arc) {
  const { pressure } = nodes.measures;
  const end = (node) => [ids[node], amount(pressure.values[node], pressure)].filter(Boolean);
  return [
    ["State", arcs.state[arc]],
    ["Configuration", arcs.configuration[arc]],
    ["From", end(arcs.inlet[arc]).join(", ")],
    ["To", end(arcs.outlet[arc]).join(", ")],
    ...measured(arcs.measures, arc),
  ];
}

function notesOn(element) {
  const own = ({ tone, notes }) =>
    notes.filter(([e]) => e === element).map(([, text]) => html("p", `remark ${tone}`, text));
  return marks.toReversed().flatMap(own);
}

/** Fill a card with what is known of an element, or hide it for null. */
function describe(card, element) {
  card.hidden = element === null;
  if (card.hidden) return;
  const facts =
    element < firstArc ? measured(nodes.measures, element) : arcFacts(element - firstArc);
  const rows = [["Type", typeOf(element)], ...[...labelsOf(element), ...facts].filter(([, text]) => text)];
  card.replaceChildren(
    html("h3", "", ids[element]),
    html("dl", "", ...rows.flatMap(([name, text]) => [html("dt", "", name), html("dd", "", text)])),
    ...notesOn(element).slice(0, 5),
  );
}
