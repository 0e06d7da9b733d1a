"""The pictures of each kind of result, drawn with matplotlib."""
