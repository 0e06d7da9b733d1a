"""Time scales and apparent places."""
