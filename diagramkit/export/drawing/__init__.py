"""Pictures of diagrams, topologies and blocks: one layout, and small back ends that only paint."""
