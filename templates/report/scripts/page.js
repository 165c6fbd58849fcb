// What all pages share. A page's scripts are joined into one module.

const byId = (id) => document.getElementById(id);

/** A new HTML element. Strings among its children stay text. */
function html(tag, className, ...children) {
  const element = Object.assign(document.createElement(tag), { className });
  element.append(...children);
  return element;
}

/** On a phone, each row of a table that is too wide becomes a card, with a head over each cell. */
function fitTable(table) {
  table.classList.remove("wide");
  if (table.offsetWidth <= table.parentElement.clientWidth) return;
  const heads = [...table.tHead.rows[0].cells].map((head) => head.textContent);
  for (const cell of table.querySelectorAll("td")) cell.dataset.head = heads[cell.cellIndex];
  table.classList.add("wide");
}

// A phone's window changes its height while it scrolls, so only a new width counts.
let fittedWidth;
new ResizeObserver(() => {
  if (fittedWidth === innerWidth) return;
  fittedWidth = innerWidth;
  requestAnimationFrame(() => document.querySelectorAll("table").forEach(fitTable));
}).observe(document.body);

// navigator.clipboard is missing where a page is opened from a mail or over plain HTTP.
for (const button of document.querySelectorAll("button.copy")) {
  button.onclick = () => {
    getSelection().selectAllChildren(button.previousElementSibling);
    button.textContent = document.execCommand("copy") ? "Copied" : "Selected";
    setTimeout(() => (button.textContent = "Copy"), 2000);
  };
}
