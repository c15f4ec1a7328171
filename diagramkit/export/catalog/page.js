"use strict";
const PAGE_SIZE = 50;
const FILTERS = ["topology", "kind", "verdict", "boxes"];
const element = (id) => document.getElementById(id);
const entries = JSON.parse(element("entries").textContent);

// Labels match as people type them: (a2)(g9)(d1), a2 g9 d1 or A2G9D1.
const folded = (text) => text.normalize("NFKC").toLowerCase().replaceAll("−", "-");
const loose = (text) => folded(text).replace(/[\s()]/g, "");
for (const entry of entries) {
  entry.looseLabel = loose(entry.label);
  entry.words = folded(`${entry.label} ${entry.code} ${entry.text}`);
}
for (const boxes of [...new Set(entries.map((entry) => entry.boxes))].sort((a, b) => a - b)) {
  element("boxes").add(new Option(`${boxes} ${boxes === 1 ? "box" : "boxes"}`, boxes));
}

let found = entries;
let page = 0;

function show(linked) {
  const pages = Math.max(1, Math.ceil(found.length / PAGE_SIZE));
  const cards = found.slice(page * PAGE_SIZE, (page + 1) * PAGE_SIZE).map((entry) => {
    const card = document.createElement("article");
    card.id = entry.code;
    card.innerHTML = entry.card;
    card.classList.toggle("linked", entry === linked);
    return card;
  });
  element("cards").replaceChildren(...cards);
  element("count").value = `${found.length} of ${entries.length} diagrams`;
  element("page").textContent = `page ${page + 1} of ${pages}`;
  element("previous").disabled = page === 0;
  element("next").disabled = page === pages - 1;
}

function filter() {
  const query = element("search").value;
  const [label, words] = [loose(query), folded(query).trim()];
  const chosen = FILTERS.map((key) => [key, element(key).value]).filter(([, value]) => value);
  // Without its brackets a notation would be found in labels that it has nothing to do with.
  const byLabel = /\d/.test(label) && !label.includes(":");
  found = entries.filter(
    (entry) =>
      chosen.every(([key, value]) => String(entry[key]) === value) &&
      (entry.words.includes(words) || (byLabel && entry.looseLabel.includes(label))),
  );
  page = 0;
  show();
}

function follow() {
  const name = new URLSearchParams(`name=${location.hash.slice(1).replaceAll("+", "%2B")}`).get("name");
  const linked = entries.find((entry) => entry.code === name || entry.label === name);
  if (!linked) return;
  if (!found.includes(linked)) {
    element("filters").reset();
    found = entries;
  }
  page = Math.floor(found.indexOf(linked) / PAGE_SIZE);
  show(linked);
  element(linked.code).scrollIntoView();
}

for (const [id, step] of [["previous", -1], ["next", 1]]) {
  element(id).addEventListener("click", () => {
    page += step;
    show();
    scrollTo(0, 0);
  });
}
element("filters").addEventListener("input", filter);
element("filters").addEventListener("submit", (event) => event.preventDefault());
addEventListener("hashchange", follow);
filter();
follow();
