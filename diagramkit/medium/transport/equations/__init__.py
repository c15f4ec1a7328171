"""The background and the crossed line, for any shape and any atom."""
