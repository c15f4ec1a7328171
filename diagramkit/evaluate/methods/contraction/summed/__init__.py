"""Whole orders, in which the messages of all trees of one size, and of all ends of one size, are added up."""
