"""This package contracts whole orders, by adding up the messages of all trees of one size and all ends of one size."""
