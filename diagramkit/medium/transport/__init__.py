"""The transport equations of a medium, solved on grids: for any saturation, and for atoms at rest."""
