"""These are the public functions. Each has its options read, and calls the packages that do the work."""
