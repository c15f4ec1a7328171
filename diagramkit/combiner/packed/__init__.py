"""This is the fast path. It computes from the bits of the term numbers what `combiner.rules` finds on a graph.

Listing, counting and catalogs go through it, and it needs no networkx but to spell out a loop. It adds no rule.
tests/unit/test_named_rules.py holds it to the named ones, which may not import it.
"""
