"""When and what to observe."""
