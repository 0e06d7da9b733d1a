"""Whole jobs on a field book. The only place where sky and ground meet."""
