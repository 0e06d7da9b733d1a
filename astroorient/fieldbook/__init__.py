"""The immutable record of what was observed."""
