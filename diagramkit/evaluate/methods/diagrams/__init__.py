"""Diagrams, integrated one by one."""
