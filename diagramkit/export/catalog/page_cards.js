// This file shows the selection: its cards with their sources, its sums and its pages.

const boxesText = (boxes) => `${boxes} ${Number(boxes) === 1 ? "box" : "boxes"}`;

// Write an amount in up to five digits, and none below its error.
function exponential(amount) {
  if (isZero(amount)) return "0";
  const decimals = Math.floor(Math.log10(Math.abs(amount.value))) - Math.ceil(Math.log10(amount.error));
  return amount.value.toExponential(Math.max(0, Math.min(4, decimals))).replace(/e([+-])(\d)$/, (_, sign, digit) => `e${sign}0${digit}`);
}

function withShare(part, order) {
  if (isZero(part) || isZero(totals[order])) return exponential(part);
  const percent = (100 * part.value) / totals[order].value;
  return `${exponential(part)} (${Math.abs(percent) >= 0.1 ? percent.toFixed(1) : percent.toPrecision(1)}%)`;
}

function sumSentence(order) {
  const [shown, total] = [sumOf(ofOrder(found, order)), totals[order]];
  const rest = { value: total.value - shown.value, error: total.error };
  const sentence = tables.total === null && found.length === entries.length ? `The contributions add up to ${exponential(total)}.` :
    `These add up to ${withShare(shown, order)} of the total ${exponential(total)}, and leave out ${withShare(rest, order)}.`;
  return orders.length > 1 ? `Order ${order}: ${sentence}` : sentence;
}

function card(entry) {
  const article = document.createElement("article");
  const allowed = entry.factors.length > 0;
  const formula = entry.factors.map((n) => tables.factors[n][2]).join(" ");
  const buttons = Object.keys(SOURCES).slice(allowed ? 0 : 1).map((name) =>
    `<button type="button" data-source="${name}" aria-expanded="false" aria-label="${name} of ${escaped(entry.label)}">${name}</button>`);
  const values = entry.values === undefined ? "" :
    `<p class="share">contribution ${withShare(entry.contribution, entry.order)}, running sum ${withShare(entry.running, entry.order)}` +
    `${orders.length > 1 ? `, within order ${entry.order}` : ""}</p>${entry.values}`;
  article.id = entry.code;
  article.entry = entry;
  article.classList.toggle("linked", entry.code === state.diagram);
  article.innerHTML =
    `<figure>${SOURCES.SVG.of(entry)}</figure><div>` +
    `<b>${linkTo({ diagram: entry.code }, entry.label)}</b><br>` +
    `<small>${escaped(tables.words[entry.facts])}</small>` +
    (allowed ? `<p class="formula">${formula}</p>` : `<p>${escaped(tables.words[entry.fault])}</p>`) +
    `${values}<div class="sources">${buttons.join("")}</div></div>`;
  return article;
}

function showCards(some) {
  const cards = document.createDocumentFragment();
  for (const entry of some) cards.append(card(entry));
  element("cards").replaceChildren(cards);
  restoreFocus();
}

function show() {
  const more = tables.products.reduce((sum, product) => sum + BigInt(product.size), 0n) - BigInt(entries.length);
  const count = `${found.length} of ${entries.length} diagrams`;
  element("count").value = count + (more > 0 ? `; ${more} more ${more > 1 ? "are" : "is"} not in this catalog` : "");
  const chosen = FILTERS.filter((key) => state[key]).map(filterText);
  element("selection").textContent = [count, ...chosen, ...(state.search ? [`with “${state.search}”`] : []), SORTS[state.sort][0]].join(", ");
  element("sum").textContent = orders.map(sumSentence).join(" ");
  for (const pager of document.querySelectorAll("nav")) {
    const [previous, list, next] = pager.children;
    if (list.length !== pages()) list.replaceChildren(...Array.from({ length: pages() }, (_, k) => new Option(`page ${k + 1} of ${pages()}`, k + 1)));
    list.value = state.page;
    previous.disabled = state.page === 1;
    next.disabled = state.page === pages();
  }
  element("notice").innerHTML = [...badParts.map(badPartSentence), ...(found.length ? [] : [emptySentence()])].join(" ");
  showCards(found.slice((state.page - 1) * PAGE_SIZE, state.page * PAGE_SIZE));
}

function showSource(button) {
  const [name, article, sources] = [button.dataset.source, button.closest("article"), button.parentElement];
  const wasOpen = button.getAttribute("aria-expanded") === "true";
  sources.querySelector(".source")?.remove();
  for (const other of sources.children) other.setAttribute("aria-expanded", other === button && !wasOpen);
  if (wasOpen) return;
  const text = SOURCES[name].of(article.entry);
  const file = `${article.entry.label.replace(/[^\p{L}\p{N}]+/gu, "-").replace(/^-|-$/g, "")}.${SOURCES[name].suffix}`;
  const box = Object.assign(document.createElement("div"), { className: "source" });
  box.innerHTML = `<textarea readonly rows="4" aria-label="${name}"></textarea><a>Save as ${escaped(file)}</a> <span role="status"></span>`;
  const [area, link, status] = box.children;
  area.value = text;
  area.addEventListener("focus", () => area.select());
  Object.assign(link, { download: file, href: `data:application/octet-stream,${encodeURIComponent(text)}` });
  sources.append(box);
  navigator.clipboard?.writeText(text).then(() => (status.textContent = "It is copied to the clipboard."), () => {});
}

// The browser would copy MathML as one symbol a line.
function copyFormulasAsLatex(event) {
  const selection = getSelection();
  if (selection.isCollapsed || event.target.closest?.("textarea, input")) return;
  const range = selection.getRangeAt(0);
  const touched = [...document.querySelectorAll(".formula")].filter((formula) => range.intersectsNode(formula));
  if (!touched.length) return;
  const latex = touched.map((formula) => SOURCES.LaTeX.of(formula.closest("article").entry));
  const copy = document.createElement("div");
  copy.append(range.cloneContents());
  const formulas = copy.querySelectorAll(".formula");
  formulas.forEach((formula, k) => (formula.textContent = latex[k]));
  copy.querySelectorAll("svg, .sources").forEach((part) => part.remove());
  document.body.append(copy); // innerText knows the line breaks only of what is laid out.
  event.clipboardData.setData("text/plain", formulas.length ? copy.innerText.trim() : latex[0]);
  copy.remove();
  event.preventDefault();
}
