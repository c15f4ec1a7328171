"""This package sums all diagrams of a topology at once, atom by atom.

The contraction is our generalisation, and is not in the paper. It rests on the paper's result that forbidden diagrams
vanish (App. D), so that whole blocks can be multiplied without expanding them. The manual derives it, and its glossary
explains the words site, message, stage, tone and cascade.
"""
