// This file unpacks the catalog. page.py writes each card as a row of numbers in some tables.

const element = (id) => document.getElementById(id);
// A contribution, or a sum of them, is an amount: a value with its absolute error.
const NOTHING = { value: 0, error: 0 };
const plus = (sum, amount = NOTHING) => ({ value: sum.value + amount.value, error: sum.error + amount.error });
const isZero = (amount) => Math.abs(amount.value) <= amount.error;

const tables = JSON.parse(element("tables").textContent);
const entries = JSON.parse(element("entries").textContent).map((row) => {
  const [number, label, terms, verdict, rule, boxes, power, symmetry, facts, fault, factors, frame, shapes, value, error, valueText, values] = row;
  const product = tables.products[number];
  const code = `${product.topology}:${terms}`;
  product.here = (product.here ?? 0) + 1;
  return {
    product, code, label: label || code, topology: product.topology, order: product.order, kind: product.kind, verdict: tables.words[verdict],
    rule: tables.words[rule], boxes, power, symmetry, facts, fault, factors, frame, shapes, contribution: value === undefined ? undefined : { value, error }, valueText, values,
    size: value === undefined ? -1 : Number(Math.abs(value).toPrecision(10)), running: NOTHING, terms: null, bareLabel: null,
  };
});
const valued = entries.filter((entry) => entry.contribution !== undefined);
const sumOf = (some) => some.reduce((sum, entry) => plus(sum, entry.contribution), NOTHING);
// Each order lacks another power of the coupling, so contributions are added and compared only within one.
const ofOrder = (some, order) => some.filter((entry) => entry.order === order);
const orders = [...new Set(valued.map((entry) => entry.order))].sort((a, b) => a - b);
const totals = Object.fromEntries(orders.map((order) => [order, tables.total ?? sumOf(ofOrder(valued, order))]));
[...valued].sort((a, b) => a.order - b.order || b.size - a.size).forEach((entry, rank) => (entry.rank = rank));

const escaped = (text) => text.replace(/[&<>"']/g, (c) => ({ "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "'": "&#x27;" })[c]);
const painted = (entry, k) => tables.frames[entry.frame][k] + entry.shapes.map((n) => tables.shapes[n][k]).join("") + tables.closings[k];
const SOURCES = {
  LaTeX: { suffix: "tex", of: (entry) => tables.equation[0] + entry.factors.map((n) => tables.factors[n][3]).join("\\,") + tables.equation[1] },
  TikZ: { suffix: "tikz", of: (entry) => painted(entry, 1) },
  SVG: { suffix: "svg", of: (entry) => painted(entry, 0).replace("<title>", () => `<title>${escaped(entry.label)}`) },
};

// Contributions that differ by rounding alone keep their order, and forbidden diagrams come last.
const SORTS = {
  ...(valued.length && { contribution: [orders.length > 1 ? "by order and contribution" : "by contribution", (entry) => entry.rank ?? valued.length] }),
  catalog: ["in the catalog's order", () => 0],
  ...(entries.some((entry) => entry.power !== null) && { power: ["by leading power", (entry) => entry.power ?? Number.MAX_SAFE_INTEGER] }),
  boxes: ["by number of boxes", (entry) => entry.boxes],
};
const DEFAULT_SORT = Object.keys(SORTS)[0];
