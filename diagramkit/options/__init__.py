"""The options of the public functions and of the commands."""
