"""Raw files of total stations. Each format is a module with one function: ``read(log)``."""
