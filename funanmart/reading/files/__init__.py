"""A file becomes sheets of cells, whatever its kind and encoding."""
