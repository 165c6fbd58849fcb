// The coloured network. All strokes of one colour and width form a single path, and what lies far
// from the view or cannot be told apart in it is left out, so that large networks stay quick.

const GRAIN = 2; // pixels

/** The colours along an arc that is so many pixels long: one, or an even number. */
function arcSteps(arc, { steps, ofArcs }, pixels) {
  const [from, to] = ofArcs
    ? [steps[arc], steps[arc]]
    : [steps[arcs.inlet[arc]], steps[arcs.outlet[arc]]];
  if (from === null || to === null) return [null];
  if (from === to) return [from];
  const pieces = arcs.type[arc] === "pipe" ? Math.min(Math.abs(to - from) + 1, pixels / GRAIN) : 2;
  const length = 2 * Math.ceil(pieces / 2);
  return Array.from({ length }, (_, i) => Math.round(from + ((to - from) * i) / (length - 1)));
}

function pointOn(arc, share) {
  const [inlet, middle, outlet] = course(arc);
  const [end, out] = [share < 0.5 ? inlet : outlet, Math.abs(2 * share - 1)];
  return [xs, ys].map((along) => along[middle] + out * (along[end] - along[middle]));
}

class Strokes {
  #paths = new Map();
  #dotted = new Set();

  constructor(view) {
    this.view = view;
  }

  line(width, step, points) {
    const key = width * 100 + (step ?? -1);
    if (!this.#paths.has(key)) this.#paths.set(key, { width, step, parts: [] });
    this.#paths.get(key).parts.push(`M${points.join("L")}`);
  }

  dot(width, step, element) {
    const cell = (along) => Math.round((along[element] * this.view.scale) / GRAIN);
    const key = (cell(xs) * 1e5 + cell(ys)) * 5 + width;
    if (!this.#dotted.has(key)) this.line(width, step, [element, element].map(this.view.spot));
    this.#dotted.add(key);
  }

  paths(pen) {
    const path = ({ width, step, parts }) =>
      svg("path", { d: parts.join(""), stroke: colour(step), "stroke-width": width * pen });
    return [...this.#paths.values()].sort((a, b) => a.width - b.width).map(path);
  }
}

function strokeArc(strokes, arc, chosen) {
  const [[inlet, middle], { view }] = [course(arc), strokes];
  const pixels = 2 * Math.hypot(xs[middle] - xs[inlet], ys[middle] - ys[inlet]) * view.scale;
  if (!view.isNear(middle, pixels)) return;
  const width = 1 + Math.round(2 * Math.sqrt(flows[arc] / COLOURINGS.flow.high || 0));
  if (pixels < GRAIN) {
    if (chosen.ofArcs) strokes.dot(width, chosen.steps[arc], middle); // else its nodes cover it
    return;
  }
  const steps = arcSteps(arc, chosen, pixels);
  if (steps.length === 1) return strokes.line(width, steps[0], course(arc).map(view.spot));
  const at = (piece) => view.at(...pointOn(arc, piece / steps.length));
  steps.forEach((step, piece) => strokes.line(width, step, [at(piece), at(piece + 1)]));
}

/** The arcs, which are wider with more flow, and the nodes. */
function networkPaths(chosen, view, pen) {
  const strokes = new Strokes(view);
  for (const arc of allArcs) if (arcs.state[arc] !== "closed") strokeArc(strokes, arc, chosen);
  for (const node of allNodes.filter((e) => view.isNear(e))) {
    if (!chosen.ofArcs) strokes.dot(4, chosen.steps[node], node);
    else if (pen > 1.5) strokes.dot(3.5, null, node);
  }
  return strokes.paths(pen);
}
