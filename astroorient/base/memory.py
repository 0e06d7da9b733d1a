"""Makes sure of memory before a library needs it that would crash or hang without it."""


def require_memory(size: int) -> None:
    """Raise ``MemoryError`` unless so many bytes can be had. They are never touched."""
    bytes(size)
