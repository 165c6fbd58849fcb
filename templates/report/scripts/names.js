// The ids that the map has room for.

const MOST_NAMED = 160;
const LONGEST_NAME = 28;
const LETTER = { width: 6.6, height: 13 };
const GAP = { plain: 9, ringed: 14 }; // pixels between an element and its name
const SIDES = [
  { x: 1, y: 0 },
  { x: -1, y: 0 },
  { x: 0, y: 1 },
  { x: 0, y: -1 },
  { x: 1, y: 1 },
  { x: -1, y: 1 },
  { x: 1, y: -1 },
  { x: -1, y: -1 },
];

const neighbours = allElements.map(() => []);
for (const [inlet, middle, outlet] of allArcs.map(course)) {
  neighbours[middle].push(inlet, outlet);
  for (const end of [inlet, outlet]) neighbours[end].push(middle);
}

/** The sides of an element, those first towards which no line leaves it. */
function freestSides(e) {
  const toward = (side, f) => {
    const [dx, dy] = [xs[f] - xs[e], ys[f] - ys[e]];
    return (dx * side.x + dy * side.y) / Math.hypot(dx, dy) || 0;
  };
  // A name above or below is wide, so that even a slanting line runs through it.
  const risk = (side) => neighbours[e].reduce((most, f) => Math.max(most, toward(side, f)), 0);
  const crossed = (side) => (side.x && side.y ? 0.2 + 0.7 * risk(side) : risk(side) * (side.x ? 1 : 2));
  return SIDES.toSorted((a, b) => crossed(a) - crossed(b));
}

/** A name with its box: the centre and half the size, in pixels. */
function label(element, side, scale) {
  const id = ids[element];
  const name = id.length > LONGEST_NAME ? `${id.slice(0, LONGEST_NAME)}…` : id;
  const text = hasDisc(element) ? `${name}: ${chosen.values[element]}` : name + (captions[element] ?? "");
  const [w, h] = [(LETTER.width * text.length) / 2, LETTER.height / 2];
  const away = (toneOf.has(element) ? GAP.ringed : GAP.plain) * (side.x && side.y ? 0.75 : 1);
  const [x, y] = [
    xs[element] * scale + side.x * (away + w),
    ys[element] * scale + side.y * (away + h),
  ];
  return { element, side, text, x, y, w, h };
}

const overlap = (a, b) => Math.abs(a.x - b.x) < a.w + b.w && Math.abs(a.y - b.y) < a.h + b.h;

const fits = ({ x, y, w, h }, view) =>
  Math.abs(x - view.x * view.scale) + w < view.width / 2 &&
  Math.abs(y - view.y * view.scale) + h < view.height / 2;

/** The most notable elements choose first. Another name is left out if it would cover anything. */
function names(inView, view) {
  const { scale } = view;
  const few = (elements) => (elements.length <= MOST_NAMED ? elements : []);
  const notable = few(inView.filter((e) => toneOf.has(e) || isRunning(e)));
  const others = few(inView.filter((e) => e < firstArc || stateOf(e)));
  const isBoundary = (e) => /source|sink/.test(types[e]);
  const wanted = new Set([...notable, ...others.filter(isBoundary), ...others]);
  const size = (e) => (toneOf.has(e) ? 10 : 3);
  const spots = [...wanted].map((e) => ({ x: xs[e] * scale, y: ys[e] * scale, w: size(e), h: size(e) }));
  const labels = [];
  for (const element of wanted) {
    const choices = freestSides(element)
      .map((side) => label(element, side, scale))
      .filter((choice) => fits(choice, view));
    const clearOf = (taken) => choices.find((choice) => !taken.some((box) => overlap(choice, box)));
    // Rather over the network than not at all, but never over a ring, as it would seem to name that.
    const rings = spots.filter(({ w }) => w > 3);
    const free = clearOf([...spots, ...labels]) ?? (notable.includes(element) && clearOf([...rings, ...labels]));
    if (free) labels.push(free);
  }
  return labels.map(({ element, side, text, x, y, w }) => {
    const [left, top] = view.at((x - side.x * w) / scale, y / scale);
    const anchor = ["end", "middle", "start"][side.x + 1];
    const look = toneOf.has(element) ? `toned ${toneOf.get(element)}` : "";
    return svg("text", { x: left, y: top, "text-anchor": anchor, class: look }, text);
  });
}
