"""The options of the public functions and of the commands are declared and read here.

`groups` declares each shared option once, and `commands` says which groups each function takes. The signatures,
the docstrings and the flags follow from these two. An instance holds the options as the user has typed them, and the
other modules read it into the numbers that the physics needs.
"""
