// The part of the network that the map shows, and drawing on it in pixels.

const map = byId("map");

function svg(tag, attributes, ...children) {
  const element = document.createElementNS(map.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

class View {
  /** The network's point at the map's centre, and the pixels for one of its units. */
  constructor(x, y, scale) {
    const { width, height } = map.getBoundingClientRect();
    Object.assign(this, { x, y, scale: Math.min(Math.max(scale, 0.01), 1e6), width, height });
  }

  /** The view that holds the elements, with a margin in pixels. */
  static of(elements, margin) {
    const { width, height } = map.getBoundingClientRect();
    const [[west, east], [south, north]] = [xs, ys].map((at) => extent(elements.map((e) => at[e])));
    const room = (pixels, span) => Math.max(pixels - 2 * margin, pixels / 3) / Math.max(span, 0.01);
    const scale = Math.min(room(width, east - west), room(height, north - south));
    return new View((west + east) / 2, (south + north) / 2, scale);
  }

  /** Pixels from the map's upper left corner. */
  pixel(x, y) {
    return [this.width / 2 + (x - this.x) * this.scale, this.height / 2 - (y - this.y) * this.scale];
  }

  point([left, top]) {
    return [this.x + (left - this.width / 2) / this.scale, this.y - (top - this.height / 2) / this.scale];
  }

  /** For a path. */
  at(x, y) {
    return this.pixel(x, y).map((pixels) => pixels.toFixed(1));
  }

  spot = (e) => this.at(xs[e], ys[e]);

  contains = (e) =>
    Math.abs(xs[e] - this.x) * this.scale <= this.width / 2 &&
    Math.abs(ys[e] - this.y) * this.scale <= this.height / 2;

  /** Near enough to come into view during one drag. */
  isNear = (e, pixels = 0) =>
    Math.hypot(xs[e] - this.x, ys[e] - this.y) * this.scale < this.width + this.height + pixels;

  /** Enlarged by a factor, and moved so that what lay at one pixel lies at another. */
  moved(from, to, factor) {
    const larger = new View(this.x, this.y, this.scale * factor);
    const [[x, y], [wrongX, wrongY]] = [this.point(from), larger.point(to)];
    return new View(this.x + x - wrongX, this.y + y - wrongY, larger.scale);
  }
}
