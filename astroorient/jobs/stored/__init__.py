"""What a collector stored, as a last resort for north and as a check on every result."""
