"""Frozen graph types: arrows, nodes, blocks, topologies and diagrams."""
