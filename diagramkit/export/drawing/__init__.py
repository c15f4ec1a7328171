"""This package draws diagrams, topologies, blocks and levels. A layout makes a scene, which a back end paints."""
