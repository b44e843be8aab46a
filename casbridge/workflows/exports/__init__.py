"""Files that work without casbridge, and reading their results back."""
