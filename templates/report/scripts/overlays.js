// What is drawn over the network: marks, and the flow arrows that the view has room for.

const MOST_ARROWS = 160;

/** Paths from a symbol's centre, by its radius. */
const SHAPES = {
  up: (r) => `m0,${-r}l${r},${1.6 * r}h${-2 * r}z`,
  down: (r) => `m0,${r}l${r},${-1.6 * r}h${-2 * r}z`,
  square: (r) => `m${-r},${-r}h${2 * r}v${2 * r}h${-2 * r}z`,
  diamond: (r) => `m0,${-r}l${r},${r}l${-r},${r}l${-r},${-r}z`,
  cross: (r) => `m${-r},${-r}l${2 * r},${2 * r}m0,${-2 * r}l${-2 * r},${2 * r}`,
  circle: (r) => `m${-r},0a${r},${r} 0 1 0 ${2 * r},0a${r},${r} 0 1 0 ${-2 * r},0z`,
};

const isA = (type, state) => (e) => types[e] === type && (!state || stateOf(e) === state);
const isRunning = isA("compressorStation", "active");

/** `look` is a class of the style sheet. Above `most` elements, a mark starts hidden. */
function symbol(name, test, shape, radius, look, most = Infinity) {
  const elements = allElements.filter(test);
  return { name, elements, shape: SHAPES[shape], radius, look, shown: elements.length <= most };
}

function ring({ name, tone, notes }) {
  const elements = new Set(notes.map(([element]) => element));
  return { ...symbol(name, (e) => elements.has(e), "circle", 12, `ring ${tone}`), isRing: true };
}

const MARKS = [
  symbol("Source", isA("source"), "up", 7.5, "hollow"),
  symbol("Sink", isA("sink"), "down", 6.5, "hollow faint", 40),
  symbol("Open or bypass", (e) => /open|bypass/.test(stateOf(e)), "square", 3.5, "hollow faint", 20),
  symbol("Closed", (e) => stateOf(e) === "closed", "cross", 3.5, "cross"),
  symbol("Station", (e) => isA("compressorStation")(e) && !stateOf(e), "circle", 5.5, "hollow"),
  symbol("Active control valve", isA("controlValve", "active"), "diamond", 6, "solid"),
  symbol("Running station", isRunning, "circle", 7.5, "solid"),
  ...marks.map(ring),
].filter(({ elements }) => elements.length);

function markPath({ name, elements, shape, radius, look, isRing }, view, pen) {
  const outline = shape(isRing ? radius : radius * Math.min(1, 0.25 + pen / 2));
  const d = elements.filter((e) => view.isNear(e)).map((e) => `M${view.spot(e)}${outline}`);
  return svg("path", { class: look, d: d.join(""), "aria-label": name });
}

/** A button that shows or hides the mark. */
function legendEntry(mark, redraw) {
  const path = svg("path", { class: mark.look, d: `M0,0${mark.shape(Math.min(mark.radius, 7))}` });
  const button = html("button", "", svg("svg", { viewBox: "-9 -9 18 18" }, path), mark.name);
  const onclick = () => ((button.ariaPressed = mark.shown = !mark.shown), redraw());
  return Object.assign(button, { onclick, ariaPressed: mark.shown });
}

/** Dashed, where there is more to see of them than their mark. */
function closedArcs(view) {
  const isLong = ([u, v]) => Math.hypot(xs[v] - xs[u], ys[v] - ys[u]) * view.scale > 4;
  const closed = allArcs.filter((arc) => arcs.state[arc] === "closed" && isLong(course(arc)));
  const d = closed.map((arc) => `M${course(arc).map(view.spot).join("L")}`);
  return svg("path", { class: "dashed", d: d.join("") });
}

/** The direction of flow, on the arcs in view that are long enough for an arrow. */
function arrows(inView, view) {
  const flowing = inView.filter((e) => e >= firstArc && flows[e - firstArc] > 0 && !stateOf(e));
  const run = (e) => {
    const arc = e - firstArc;
    const pixels = Math.sign(arcs.measures.flow.values[arc]) * view.scale;
    return [xs, ys].map((along) => pixels * (along[arcs.outlet[arc]] - along[arcs.inlet[arc]]));
  };
  const arrow = (e) => {
    const [x, y] = run(e).map((part, _, both) => part / Math.hypot(...both));
    return `M${view.spot(e)}m${4 * x},${-4 * y}l${3 * y - 8 * x},${8 * y + 3 * x}l${-6 * y},${-6 * x}z`;
  };
  const long = flowing.filter((e) => Math.hypot(...run(e)) > 45);
  return svg("path", { class: "arrows", d: long.length > MOST_ARROWS ? "" : long.map(arrow).join("") });
}

/** A measure that only some nodes have would hide behind their symbols. */
function discs(inView, view) {
  const disc = (e) =>
    svg("path", { class: "disc", fill: colour(chosen.steps[e]), d: `M${view.spot(e)}${SHAPES.circle(9)}` });
  return inView.filter(hasDisc).map(disc);
}

const hasDisc = (e) => chosen.ofFew && e < firstArc && chosen.steps[e] !== null;

function overlays(view, pen, selected) {
  const inView = allElements.filter(view.contains);
  const halo = selected === null ? "" : `M${view.spot(selected)}${SHAPES.circle(16)}`;
  return [
    closedArcs(view),
    arrows(inView, view),
    ...MARKS.filter(({ shown }) => shown).map((mark) => markPath(mark, view, pen)),
    ...discs(inView, view),
    svg("path", { id: "halo", class: "ring", d: halo }),
    ...names(inView, view),
  ];
}
