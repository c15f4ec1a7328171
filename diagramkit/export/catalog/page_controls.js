// This file connects the controls, the links and the keyboard to the address, and starts the page.

let isTyping = false;
let usesKeys = false;
let lastFocused = null;

function offer(key, values, textOf = String) {
  for (const value of values) element(key).add(new Option(textOf(value), value));
}

function change(chosen, { replace = false, scroll = true } = {}) {
  go(addressOf({ ...state, page: 1, diagram: "", ...chosen }), { replace });
  if (scroll && element("top").getBoundingClientRect().top < 0) element("top").scrollIntoView();
}

// Bring into view what a link has asked for, or the notice that it is bad.
function openOnCards() {
  if (state.diagram) element(state.diagram).querySelector("a").focus({ preventScroll: true });
  element(state.diagram && !badParts.length ? state.diagram : "top").scrollIntoView();
}

// The focus may be on a card that was made anew, or on a button that was disabled. It then goes to the nearest thing.
function restoreFocus() {
  if (!lastFocused || (lastFocused.isConnected && !lastFocused.disabled)) return;
  const card = element(lastFocused.closest("article")?.id);
  const twin = card?.querySelector(lastFocused.dataset.source ? `[data-source="${lastFocused.dataset.source}"]` : "a");
  (twin ?? lastFocused.closest("nav")?.querySelector("select") ?? element("cards")).focus({ preventScroll: true });
}

// The browser would drop the focus, since these addresses name no element.
function followLink(event) {
  const link = event.target.closest('a[href^="#"]');
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
  event.preventDefault();
  go(link.hash || "#");
  // A link above the cards scrolls out of view, so the focus moves to the filter that it has set.
  if (link.closest("header")) element(FILTERS.find((key) => state[key]) ?? "cards").focus({ preventScroll: true });
  openOnCards();
}

const present = (key) => new Set(entries.map((entry) => entry[key]));
const verdicts = present("verdict");
const names = new Map(tables.products.map((product) => [product.topology, product.name]));
offer("topology", names.keys(), (topology) => `${topology} ${names.get(topology) ?? ""}`.trim());
offer("kind", present("kind"));
offer("verdict", ["elastic", "inelastic", "forbidden"].filter((verdict) => verdicts.has(verdict)));
offer("rule", tables.rules, (name) => `forbidden by ${name}`);
offer("boxes", [...present("boxes")].sort((a, b) => a - b), boxesText);
offer("sort", Object.keys(SORTS), (key) => SORTS[key][0]);
document.querySelectorAll("#counts td.here").forEach((cell, k) => {
  cell.textContent = (k < tables.products.length ? (tables.products[k].here ?? 0) : entries.length).toLocaleString("en-US");
});
document.querySelectorAll("#rules .held").forEach((cell, k) => {
  const held = entries.filter((entry) => entry.rule === tables.rules[k]).length;
  cell.textContent = `${held ? held.toLocaleString("en-US") : "none"} ${held > 1 ? "are" : "is"}`;
});
if (matchMedia("(max-width: 40rem)").matches) element("legend").open = false;

for (const key of CONTROLS) {
  element(key).addEventListener("input", () => {
    // A word that is being typed is one step of the history.
    change({ [key]: element(key).value }, { replace: isTyping && key === "search" });
    isTyping = key === "search";
  });
}
element("search").addEventListener("blur", () => (isTyping = false));
for (const pager of document.querySelectorAll("nav")) {
  pager.addEventListener("click", ({ target }) => {
    if (!target.dataset.step) return;
    change({ page: state.page + Number(target.dataset.step) });
    if (pager.id === "below") element("cards").focus({ preventScroll: true });
  });
  // The arrow keys step through the list, so it keeps the focus and stays in view.
  pager.addEventListener("change", ({ target }) => {
    const staysBelow = pager.id === "below" && usesKeys;
    change({ page: Number(target.value) }, { scroll: !staysBelow });
    if (staysBelow) target.scrollIntoView({ block: "nearest" });
  });
}
element("reset").addEventListener("click", () => go("#"));
element("print").addEventListener("click", () => print());
element("skip").addEventListener("click", () => element("search").focus());
element("filters").addEventListener("submit", (event) => event.preventDefault());
element("cards").addEventListener("click", ({ target }) => target.dataset.source && showSource(target));
document.addEventListener("click", followLink);
document.addEventListener("copy", copyFormulasAsLatex);
document.addEventListener("focusin", ({ target }) => (lastFocused = target));
document.addEventListener("keydown", () => (usesKeys = true));
document.addEventListener("pointerdown", () => (usesKeys = false));
addEventListener("beforeprint", () => showCards(found));
addEventListener("afterprint", show);
addEventListener("popstate", () => {
  const isNewLink = !history.state;
  isTyping = false;
  readAddress();
  if (state.diagram || (isNewLink && location.hash)) openOnCards();
  // The browser drops the focus after this event.
  const focused = lastFocused;
  setTimeout(() => document.activeElement === document.body && focused?.focus({ preventScroll: true }));
});

const opensOnCards = location.hash && !history.state;
// A browser may restore its own idea of the controls and of the scrolling after the script has run.
addEventListener("pageshow", (event) => {
  if (event.persisted || CONTROLS.some((key) => element(key).value !== state[key])) readAddress();
  if (state.diagram || (opensOnCards && !event.persisted)) openOnCards();
});
readAddress();
if (opensOnCards) openOnCards();
requestAnimationFrame(() => setTimeout(index));
