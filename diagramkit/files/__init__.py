"""This package reads files as people save them, and writes files that are either whole or absent."""
