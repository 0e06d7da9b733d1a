"""Grids, the plumb line and the reduction of distances."""
