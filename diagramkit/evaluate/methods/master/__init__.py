"""The master equation of all atoms at once."""
