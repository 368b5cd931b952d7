// The keyboard. A view is one tab stop, however many things in it can be picked.

const ARROWS = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1 };

function focusItem(item) {
  item.setAttribute("tabindex", -1);
  if (!item.matches("tr, li")) item.setAttribute("role", "button");
  if (item.matches(".stripe")) item.setAttribute("aria-label", nameOfPick(subjectsOf(item)));
  item.focus();
}

document.addEventListener("keydown", (event) => {
  if (event.key === "Escape") return pick([]);
  const view = event.target.closest("[data-view]");
  if (!view || event.altKey || event.ctrlKey || event.metaKey) return;
  const items = all(ACTIVE, view);
  const at = items.indexOf(event.target);
  const next = { Home: 0, End: items.length - 1 }[event.key] ?? Math.max(0, at + ARROWS[event.key]);
  if (items[next]) focusItem(items[next]);
  else if (at >= 0 && ["Enter", " "].includes(event.key)) activate(items[at]);
  else return;
  event.preventDefault();
});
