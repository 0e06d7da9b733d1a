"""Files to a field book and back. One module a format."""
