"""The three methods, what they share, and their comparison."""
