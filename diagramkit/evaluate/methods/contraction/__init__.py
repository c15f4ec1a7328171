"""All diagrams of a topology at once, summed atom by atom. docs/methods.md derives it."""
