"""Workers, clusters and sweeps."""
