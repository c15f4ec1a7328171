// This file reads a search. Terms, names, topologies and numbers such as "2 boxes" match whole, in any order.
// Any other word may be a part of what a card shows.

const folded = (text) => text.normalize("NFKC").toLowerCase().replace(/[−‐-―]/g, "-").replaceAll("⟨", "<").replaceAll("⟩", ">");
const bare = (text) => folded(text).replace(/[\s()]/g, "");
const joined = (text) => text.replace(/[\s_-]/g, "");
const wordTexts = tables.words.map(folded);
const factorTexts = tables.factors.map(([text, latex]) => folded(`${text} ${latex}`));
const ruleNames = new Map(tables.rules.map((name) => [name, folded(name)]));
const vocabulary = new Set(["ladder", "crossed", "elastic", "inelastic", "allowed", "forbidden", ...ruleNames.values()]);
// This finds a name that is typed with other spaces or hyphens, as in "crossed 1".
const spellings = new Map([["forbiddenby", "forbidden"]]);
let isIndexed = false;

// The first screen does not wait for this.
function index() {
  if (isIndexed) return;
  isIndexed = true;
  for (const product of tables.products) {
    product.tree = treeOf(product.topology);
    product.words = [product.kind, product.name, product.formula, ...product.blocks].filter(Boolean).map(folded);
    product.words.forEach((word) => vocabulary.add(word));
  }
  for (const entry of entries) {
    const label = entry.product.formula ? folded(entry.label) : "";
    entry.terms = label ? label.slice(1, -1).split(")(") : [];
    entry.bareLabel = label ? label.replace(/[\s()]/g, "") : null;
    for (const term of entry.terms) vocabulary.add(term);
  }
  for (const word of vocabulary) spellings.set(joined(word), word);
}

// Return one spelling for all that differ by the order within brackets, or null if the text is no whole topology.
function treeOf(notation) {
  const innermost = /\(([^()]*)\)/;
  if (!/^o[o(),-]*$/.test(notation) || /[(,-](?!o)|[o)]o/.test(notation)) return null;
  let tree = notation;
  while (innermost.test(tree)) tree = tree.replace(innermost, (_, atoms) => `[${atoms.split(",").sort().join(";")}]`);
  return /[(),]/.test(tree) ? null : tree;
}

const NUMERALS = { no: 0, zero: 0, one: 1, two: 2, three: 3, four: 4, five: 5, six: 6 };
const NUMBERS = [
  [/^box(es)?$/, (entry) => entry.boxes],
  [/^(order|atoms?)$/, (entry) => entry.order],
  [/^weight$/, (entry) => entry.product.weight],
  [/^(leading.)?power$/, (entry) => entry.power],
  [/^symmetry(.factor)?$/, (entry) => entry.symmetry],
];

// Return the test for a phrase such as "2 boxes", "no box", "boxes=2" or "leading power 4", or null for any other.
function numberTest(phrase) {
  const spelled = phrase.replace(/^[a-z]+(?= )/, (word) => (Object.hasOwn(NUMERALS, word) ? NUMERALS[word] : word));
  const [, name, number] = spelled.replace(/^(\d+)[ -]?(box|boxes|atoms?)$/, "$2 $1").match(/^(\D+?)[ :=]*(\d+)$/) ?? [];
  const numberOf = NUMBERS.find(([pattern]) => pattern.test(name))?.[1];
  return numberOf ? (entry) => String(numberOf(entry)) === number : null;
}

// Return the name or the number that these pieces spell together, or null.
function phraseOf(pieces) {
  const typed = pieces.join(" ");
  for (const text of [typed, typed.replace(/^["“]|["”]?[,;]?$/g, "")]) {
    if (vocabulary.has(text)) return text;
    if (numberTest(text) || treeOf(text)) return text;
    if (/[\p{L}\p{N}]/u.test(text) && spellings.has(joined(text))) return spellings.get(joined(text));
  }
  return null;
}

// (a2)(d1), a2-d1 and a2d1 stand for their terms.
function partsOf(piece) {
  const splits = [/[(),]/, /[(),;.*×·/+_-]/, /(?<=\d)(?=\D)/].map((between) => piece.split(between).filter(Boolean));
  return splits.find((parts) => parts.length && parts.every((part) => vocabulary.has(part))) ?? [piece];
}

function wordsOf(query) {
  if (vocabulary.has(query)) return [query];
  const topology = /(?<![\p{L}\p{N}])o(?: ?[(,-] ?o(?![\p{L}\p{N}])| ?\))+/gu;
  const pieces = query.replace(topology, (notation) => notation.replaceAll(" ", "")).split(" ");
  const words = [];
  while (pieces.length) {
    // The longest phrase wins. But in "crossed 2 boxes" the number belongs to the boxes.
    const robsNumber = (n) => n > 1 && /^\d+ (box|atom)[a-z]*(?![a-z]| \d+$)/.test(pieces.slice(n - 1, n + 2).join(" "));
    let length = Math.min(pieces.length, 30);
    while (length > 0 && (robsNumber(length) || !phraseOf(pieces.slice(0, length)))) length--;
    words.push(...(length ? [phraseOf(pieces.splice(0, length))] : partsOf(pieces.shift())));
  }
  return words;
}

function testFor(word, times) {
  const among = (words) => words.includes(word) && words.filter((other) => other === word).length >= times;
  if (vocabulary.has(word)) {
    const verdicts = word === "allowed" ? ["elastic", "inelastic"] : [word];
    return (entry) => among(entry.terms) || among(entry.product.words) || verdicts.includes(entry.verdict) || ruleNames.get(entry.rule) === word;
  }
  const [tree, hasNumber] = [treeOf(word), numberTest(word)];
  if (tree) return (entry) => entry.product.tree === tree;
  if (hasNumber) return hasNumber;
  if (/^\(?\p{L}+\d+\)?$/u.test(word) && !/[νω]/.test(word)) return () => false; // A term that this page lacks
  const [inWords, inFactors] = [wordTexts, factorTexts].map((texts) => texts.map((text) => text.includes(word)));
  return (entry) =>
    inWords[entry.facts] || inWords[entry.fault] || ruleNames.get(entry.rule)?.includes(word) || entry.factors.some((n) => inFactors[n]) ||
    (word.includes(":") && entry.code.includes(word)) || entry.terms.some((term) => term.includes(word)) ||
    (entry.valueText !== undefined && `${entry.valueText} contribution ${withShare(entry.contribution, entry.order)}`.includes(word));
}

const queryOf = (text) => folded(text).trim().replace(/\s+/g, " ");

function searched(some, text) {
  const query = queryOf(text);
  if (!query) return some;
  index();
  const [words, code] = [wordsOf(query), query.replaceAll(" ", "")];
  const labels = [bare(query), bare(words.join(""))];
  const exact = some.filter((entry) => labels.includes(entry.bareLabel) || entry.code === code);
  if (exact.length) return exact;
  const tests = [...new Set(words)].map((word) => testFor(word, words.filter((other) => other === word).length));
  return some.filter((entry) => tests.every((test) => test(entry)));
}

// Return the words of a search that no diagram of the catalog has.
function wordsNotFound(text) {
  return queryOf(text) ? [...new Set(wordsOf(queryOf(text)))].filter((word) => !entries.some(testFor(word, 1))) : [];
}
