// The quantities by which the map can be coloured, each cut into steps of colour.

const PALETTE = [
  [59, 47, 128],
  [44, 104, 168],
  [31, 158, 150],
  [112, 190, 84],
  [240, 180, 20],
];
const STEPS = 24;
const GREY = "#a9b3be";

const sizes = (values) => values.map((value) => (value === null ? null : Math.abs(value)));
const flows = sizes(arcs.measures.flow.values);
// The map opens with the first.
const COLOURINGS = {
  ...(nodes.measures.capacity && { capacity: colouring({ ...nodes.measures.capacity, ofFew: true }) }),
  pressure: colouring(nodes.measures.pressure),
  flow: colouring({ ...arcs.measures.flow, values: flows, ofArcs: true }),
  velocity: colouring({ ...arcs.measures.velocity, ofArcs: true }),
  temperature: colouring(nodes.measures.temperature),
  calorific: colouring(nodes.measures.calorific),
  hydrogen: colouring(nodes.measures.hydrogen),
  wobbe: colouring(nodes.measures.wobbe),
  price: colouring(nodes.measures.price ?? { values: [] }),
};

function extent(values) {
  const known = values.filter((value) => value !== null);
  return [Math.min, Math.max].map((pick) => known.reduce((a, b) => pick(a, b), known[0]));
}

function colouring(measure) {
  const [low, high] = extent(measure.values);
  const uniform = !(high > low);
  const step = (value) => Math.round(STEPS * (uniform ? 0.25 : (value - low) / (high - low)));
  const steps = measure.values.map((value) => (value === null ? null : step(value)));
  return { ...measure, low, high, uniform, steps, known: low !== undefined };
}

function colour(step) {
  if (step === null) return GREY;
  const place = (step / STEPS) * (PALETTE.length - 1);
  const [from, to] = [PALETTE[Math.floor(place)], PALETTE[Math.ceil(place)]];
  return `rgb(${from.map((part, i) => Math.round(part + (to[i] - part) * (place % 1)))})`;
}

function showScale(measure) {
  const { low, high, decimals, uniform, known } = measure;
  const [left, bar, right] = byId("scale").children;
  bar.hidden = right.hidden = uniform;
  bar.style.background = `linear-gradient(to right, ${PALETTE.map((parts) => `rgb(${parts})`)})`;
  if (!known) left.textContent = "There is no operating point to show.";
  else left.textContent = uniform ? `${amount(low, measure)} everywhere` : low.toFixed(decimals);
  right.textContent = known ? amount(high, measure) : "";
}
