"""One short script a command: a field book in, a result out."""
