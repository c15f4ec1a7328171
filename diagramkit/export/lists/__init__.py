"""This package has the lists that show how diagrams cancel: their groups, and their ranking at strong drive."""
