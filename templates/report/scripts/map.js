// The map: drawing, zoom, hover and selection.

const frame = byId("map-frame");
const drawing = map.firstElementChild;
const REACH = { mouse: 10, pen: 14, touch: 24 }; // pixels within which a pointer meets an element
let chosen = COLOURINGS.pressure;
let selected = null;
let view, drawnView, wholeView;

function draw(next = view) {
  view = drawnView = next;
  const count = allNodes.filter(view.contains).length;
  const pen = count < 100 ? 2 : count < 1000 ? 1.1 : 0.7;
  drawing.removeAttribute("transform");
  drawing.replaceChildren(...networkPaths(chosen, view, pen), ...overlays(view, pen, selected));
}

/** Shift and stretch what is drawn, which keeps up with a hand on any network. */
function preview(next) {
  view = next;
  const corner = view.pixel(...drawnView.point([0, 0]));
  drawing.setAttribute("transform", `translate(${corner}) scale(${view.scale / drawnView.scale})`);
}

const fit = () => draw((wholeView = View.of(allElements, 36)));
const zoom = (factor) => draw(new View(view.x, view.y, view.scale * factor));

function select(element) {
  selected = element;
  describe(byId("selected"), element);
}

/** Select an element, and centre it among its nearest nodes. */
function reveal(element) {
  select(element);
  const [x, y, arc] = [xs[element], ys[element], element - firstArc];
  const distance = (node) => Math.hypot(xs[node] - x, ys[node] - y);
  const distances = Float64Array.from(allNodes, distance).sort();
  const around = distances[Math.min(10, firstArc - 1)];
  const ends = arc < 0 ? 0 : distance(arcs.inlet[arc]);
  const radius = ends ? Math.min(Math.max(around, ends), 6 * ends) : around;
  draw(new View(x, y, (0.45 * Math.min(view.width, view.height)) / Math.max(radius, 0.01)));
}

function distanceToArc(arc, x, y) {
  const half = (end) => distanceToLine(end, firstArc + arc, x, y);
  return Math.min(half(arcs.inlet[arc]), half(arcs.outlet[arc]));
}

function distanceToLine(u, v, x, y) {
  const [dx, dy] = [xs[v] - xs[u], ys[v] - ys[u]];
  const share = ((x - xs[u]) * dx + (y - ys[u]) * dy) / (dx * dx + dy * dy) || 0;
  const along = Math.min(1, Math.max(0, share));
  return Math.hypot(xs[u] + along * dx - x, ys[u] + along * dy - y);
}

/** The node or mark under the pointer, or else the arc, or else null. */
function elementAt(event) {
  const [[x, y], { scale }] = [view.point(pixelOf(event)), view];
  const reach = REACH[event.pointerType] ?? REACH.mouse;
  let [nearest, least] = [null, reach];
  for (const e of allElements) {
    const isSpot = e < firstArc || stateOf(e) || toneOf.has(e);
    const toSpot = isSpot ? Math.hypot(xs[e] - x, ys[e] - y) * scale : Infinity;
    const toLine = e < firstArc ? Infinity : distanceToArc(e - firstArc, x, y) * scale + reach / 2;
    if (Math.min(toSpot, toLine) < least) [nearest, least] = [e, Math.min(toSpot, toLine)];
  }
  return nearest;
}

function hover(event) {
  const card = byId("hovered");
  describe(card, event.buttons ? null : elementAt(event));
  const { left, top, width, height } = frame.getBoundingClientRect();
  const beside = (at, size, room) => Math.max(0, at + size + 16 < room ? at + 16 : at - size - 16);
  card.style.left = `${beside(event.clientX - left, card.offsetWidth, width)}px`;
  card.style.top = `${beside(event.clientY - top, card.offsetHeight, height)}px`;
}

function colourBy(name) {
  chosen = COLOURINGS[name];
  showScale(chosen);
  for (const button of byId("colouring").children) button.ariaPressed = button.value === name;
}

followGestures({
  move: (from, to, factor) => preview(view.moved(from, to, factor)),
  settle: () => draw(),
  tap: (event) => {
    select(elementAt(event));
    draw();
    if (event.pointerType === "touch") byId("selected").scrollIntoView({ block: "nearest" });
  },
});
map.addEventListener("pointermove", hover);
map.addEventListener("pointerleave", () => describe(byId("hovered"), null));
byId("zoom-in").onclick = () => zoom(2);
byId("zoom-out").onclick = () => zoom(1 / 2);
byId("zoom-fit").onclick = fit;
byId("legend").append(...MARKS.map((mark) => legendEntry(mark, draw)));
for (const [value, { label, known }] of Object.entries(COLOURINGS)) {
  const onclick = () => (colourBy(value), draw());
  if (known) byId("colouring").append(Object.assign(html("button", "", label), { value, onclick }));
}
colourBy(Object.keys(COLOURINGS).find((name) => COLOURINGS[name].known) ?? "pressure");
byId("colouring").hidden = !chosen.known;
addEventListener("click", ({ target }) => {
  if (target.dataset.element) reveal(Number(target.dataset.element));
});

function resized() {
  const { width, height } = map.getBoundingClientRect();
  if (width === view.width && height === view.height) return;
  if (view === wholeView) fit();
  else zoom(1);
}

new ResizeObserver(resized).observe(map.parentElement);
matchMedia("print").addEventListener("change", resized); // the observer is too late for a printer
fit();
