"""The immutable record of what was observed, and the reduction of its rounds."""
