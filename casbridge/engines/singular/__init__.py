"""Singular as an engine, and the scripts that are exported for it."""
