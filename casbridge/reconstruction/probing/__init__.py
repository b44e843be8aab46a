"""Calling the black box, and storing its answers."""
