"""The three evaluation methods, their results, and sweeps."""
