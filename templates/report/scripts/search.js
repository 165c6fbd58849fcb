// Finding nodes and arcs by id, or by a descriptive column such as a name.

const MOST_MATCHES = 8;
const search = byId("search");
const field = search.querySelector("input");
const matches = byId("matches");
const wordsOf = (e) => [ids[e], ...labelsOf(e).map(([, text]) => text)].join("\n").toLowerCase();
const words = allElements.map(wordsOf);

/** The elements that hold the text: the very id first, then the shortest id that holds it. */
function matching(text) {
  const sought = text.trim().toLowerCase();
  const rank = (e) => (ids[e] === text ? 0 : ids[e].toLowerCase().includes(sought) ? ids[e].length : 1e6);
  return allElements.filter((e) => words[e].includes(sought)).sort((e, f) => rank(e) - rank(f));
}

function choose(element) {
  matches.hidden = true;
  field.value = ids[element];
  reveal(element);
}

function suggest() {
  const found = matching(field.value);
  const buttons = found.slice(0, MOST_MATCHES).map((element) => {
    const button = html("button", "", ids[element], html("span", "note", typeOf(element)));
    return Object.assign(button, { type: "button", onclick: () => choose(element) });
  });
  matches.replaceChildren(...buttons);
  if (!found.length) matches.append(html("p", "note", "Nothing matches"));
  if (found.length > MOST_MATCHES) {
    matches.append(html("p", "note", `and ${found.length - MOST_MATCHES} more`));
  }
  matches.hidden = !field.value;
}

field.oninput = suggest;
search.onsubmit = (event) => {
  event.preventDefault();
  const [best] = matching(field.value);
  if (field.value && best !== undefined) choose(best);
};
search.onkeydown = (event) => {
  const stops = [field, ...matches.querySelectorAll("button")];
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (!step) return;
  event.preventDefault();
  stops[stops.indexOf(document.activeElement) + step]?.focus();
};
addEventListener("pointerdown", (event) => {
  if (!search.contains(event.target)) matches.hidden = true;
});
