"""This package turns diagrams, formulas and results into files, pictures and words, and loads stored ones."""
