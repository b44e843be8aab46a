"""Whole files: every entry decomposed, in parallel and with a checkpoint, and written back."""
