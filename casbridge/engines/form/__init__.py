"""FORM as an engine, and the procedures that are exported for it."""
