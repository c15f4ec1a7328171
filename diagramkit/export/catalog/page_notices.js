// This file explains a link that cannot be followed, and a selection that is empty. Its sentences are HTML.

const quoted = (text) => `“${escaped(text)}”`;
const filterText = (key) => element(key).selectedOptions[0].text;
const leftOutSentence = () => (tables.leftOut.length ? ` This catalog leaves out ${escaped(tables.leftOut.join("; "))}.` : "");

function badPartSentence([key, value]) {
  if (!KEYS.includes(key)) return `The link has a part ${quoted(key)}, which means nothing here and is ignored.`;
  const subject = { sort: "the order", boxes: "the number of boxes" }[key] ?? `the ${key}`;
  const sentence = `The link asks for ${subject} ${quoted(value)}, which was not found and is ignored.`;
  let known = [];
  if (key === "diagram") known = entries.flatMap((entry) => [entry.label, entry.code]);
  else if (FILTERS.includes(key)) known = [...element(key).options].map((option) => option.value);
  // A link often loses its last brackets, or gains a full stop.
  const trimmed = (text) => folded(text).replace(/\s|[).,;]+$/g, "");
  const meant = known.find((name) => name && trimmed(name) === trimmed(value));
  if (meant) return `${sentence} Did you mean ${linkTo({ [key]: meant }, meant)}?`;
  return sentence + (key === "diagram" || FILTERS.includes(key) ? leftOutSentence() : "");
}

function emptySentence() {
  const chosen = FILTERS.filter((key) => state[key]);
  const matchingWithout = (dropped) => matching(chosen.filter((key) => !dropped.includes(key))).length;
  if (!matchingWithout(chosen)) {
    const missing = wordsNotFound(state.search);
    if (missing.length) return `No diagram here has ${missing.map(quoted).join(" or ")}.${leftOutSentence()}`;
    return `No diagram here ${state.search.trim() ? "has all these words" : "is left"}.${leftOutSentence()}`;
  }
  // Name each filter that hides a match by itself, or else all of them together.
  const alone = chosen.map((key) => [key]).filter(matchingWithout);
  const sentences = (alone.length ? alone : [chosen]).map((dropped) => {
    const [number, names] = [matchingWithout(dropped), dropped.map((key) => quoted(filterText(key))).join(" and ")];
    const link = linkTo(Object.fromEntries(dropped.map((key) => [key, ""])), number > 1 ? `${number} matches` : "1 match");
    return dropped.length > 1 ? `The filters ${names} hide ${link}.` : `The filter ${names} hides ${link}.`;
  });
  return `No diagram is left. ${sentences.join(" ")}`;
}
