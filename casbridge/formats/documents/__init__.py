"""A file as entries to compute and text to copy, whatever its format."""
