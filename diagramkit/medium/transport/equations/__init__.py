"""This package has the equations of the background and of the crossed line, for any shape and any atom."""
