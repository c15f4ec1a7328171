// This file keeps the whole selection in the address. Controls write to it, and the page shows what it says.

const PAGE_SIZE = 50;
const FILTERS = ["topology", "kind", "verdict", "rule", "boxes"];
const CONTROLS = ["search", ...FILTERS, "sort"];
const KEYS = [...CONTROLS, "page", "diagram"];

let state = {};
let found = [];
// These pairs of a key and a value are what the address asks for in vain.
let badParts = [];

const pages = () => Math.max(1, Math.ceil(found.length / PAGE_SIZE));

// Mail and chat programs take a bracket or a full stop at the end of a link for a part of the sentence.
function encoded(value) {
  const readable = encodeURIComponent(value).replace(/%3A|%2C/g, decodeURIComponent);
  return readable.replace(/[()!'*]|[.,:]$/g, (sign) => `%${sign.charCodeAt(0).toString(16).toUpperCase()}`);
}

function addressOf(chosen) {
  const pairs = Object.entries(chosen).filter(([key, value]) => value && value !== { sort: DEFAULT_SORT, page: 1 }[key]);
  return "#" + pairs.map(([key, value]) => `${key}=${encoded(value)}`).join("&");
}

// Return a link to the selection with some changes.
const linkTo = (changes, text) => `<a href="${escaped(addressOf({ ...state, page: 1, diagram: "", ...changes }))}">${escaped(text)}</a>`;

function readAddress() {
  const hash = location.hash.slice(1);
  const isSelection = hash.split("&").some((part) => KEYS.some((key) => part.startsWith(`${key}=`)));
  // A bare label or code is an address too.
  const given = new URLSearchParams(isSelection ? hash : `diagram=${hash.replace(/[+&]/g, encodeURIComponent)}`);
  for (const key of CONTROLS) {
    const control = element(key);
    if (control.value !== (given.get(key) ?? "")) control.value = given.get(key) ?? "";
    if (control.selectedIndex === -1) control.selectedIndex = 0;
  }
  state = Object.fromEntries(CONTROLS.map((key) => [key, element(key).value]));
  select();
  const name = given.get("diagram");
  const linked = name && entries.find((entry) => entry.code === name || entry.label === name);
  if (linked && !found.includes(linked)) return go(addressOf({ sort: state.sort, diagram: linked.code }), { replace: true });
  const page = linked ? Math.floor(found.indexOf(linked) / PAGE_SIZE) + 1 : parseInt(given.get("page")) || 1;
  state.page = Math.min(Math.max(page, 1), pages());
  state.diagram = linked ? linked.code : "";
  const isObeyed = (key, value) => KEYS.includes(key) && (!value || value === String(key === "diagram" && linked ? name : state[key]));
  badParts = [...given].filter(([key, value]) => !isObeyed(key, value));
  // The address that the reader copies from the browser is then safe to send. It is marked as seen, for the Back button.
  if (!history.state) history.replaceState("seen", "", hash && !badParts.length ? addressOf(state) : location.href);
  show();
}

function go(address, { replace = false } = {}) {
  if (address !== (location.hash || "#")) history[replace ? "replaceState" : "pushState"]("seen", "", address);
  readAddress();
}

// Return the diagrams that the search finds under these of the chosen filters.
function matching(filters) {
  return searched(entries.filter((entry) => filters.every((key) => String(entry[key]) === state[key])), state.search);
}

function select() {
  const keyOf = SORTS[state.sort][1];
  found = matching(FILTERS.filter((key) => state[key])).sort((a, b) => keyOf(a) - keyOf(b));
  for (const order of orders) {
    let running = NOTHING;
    for (const entry of ofOrder(found, order)) entry.running = running = plus(running, entry.contribution);
  }
}
