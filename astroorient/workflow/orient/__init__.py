"""From the sky to the grid: for ``reduce``, and as ``circles`` for the jobs on the ground."""
