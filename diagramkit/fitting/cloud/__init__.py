"""A Gaussian cloud is fitted from its data, from what is known of it, and from the clouds that are computed."""
