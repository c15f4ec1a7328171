"""The fast path of the rules."""
