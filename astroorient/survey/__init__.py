"""Closed-form ground computations."""
