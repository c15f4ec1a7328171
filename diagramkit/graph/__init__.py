"""This package holds the frozen types that diagrams are made of: arrows, nodes, blocks, topologies and products.

They follow Sec. IV of the paper, which `diagramkit.combiner` cites in full. The rules that combine them are there.
"""
