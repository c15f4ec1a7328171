"""The three numerical methods for single orders, and sweeps of them."""
