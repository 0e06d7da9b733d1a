"""The job of ``find``."""
