"""A job's site, its rounds, and their reduction to the grid."""
