"""The linear system of a reduction."""
