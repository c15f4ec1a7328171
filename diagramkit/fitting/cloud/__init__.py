"""The fit of a Gaussian cloud: its data, what is known of it, and the clouds that are computed for it."""
