// Mouse, wheel and fingers on the map.

const TREMBLE = 6; // pixels by which a tap may move
const WHEEL_PAUSE = 120; // milliseconds

function pixelOf({ clientX, clientY }) {
  const { left, top } = map.getBoundingClientRect();
  return [clientX - left, clientY - top];
}

const gap = ([x, y], [u, v]) => Math.hypot(u - x, v - y);

/** The middle between one or two pointers, and their distance. */
function grip(pointers) {
  const [a, b = a] = pointers.values();
  return [[(a[0] + b[0]) / 2, (a[1] + b[1]) / 2], gap(a, b)];
}

/** Calls `move(from, to, factor)` during a drag, pinch or scroll, and `settle` after it. */
function followGestures({ move, settle, tap }) {
  const pointers = new Map();
  let isTap, pause;

  map.onpointerdown = (event) => {
    if (event.button) return;
    map.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, pixelOf(event));
    isTap = pointers.size === 1;
  };
  map.onpointermove = (event) => {
    if (!pointers.has(event.pointerId)) return;
    isTap &&= gap(pointers.get(event.pointerId), pixelOf(event)) < TREMBLE;
    if (isTap) return;
    const [from, before] = grip(pointers);
    const [to, after] = grip(pointers.set(event.pointerId, pixelOf(event)));
    move(from, to, before && after ? after / before : 1);
  };
  map.onpointerup = map.onpointercancel = (event) => {
    if (!pointers.delete(event.pointerId) || pointers.size) return;
    if (isTap && event.type === "pointerup") tap(event);
    else settle();
  };
  map.onwheel = (event) => {
    // Scrolling down the page must not get caught in the map.
    if (!event.ctrlKey && !map.matches("#map-frame:focus-within *")) return;
    event.preventDefault();
    move(pixelOf(event), pixelOf(event), 2 ** (-event.deltaY / (event.ctrlKey ? 100 : 400)));
    clearTimeout(pause);
    pause = setTimeout(settle, WHEEL_PAUSE);
  };
}
