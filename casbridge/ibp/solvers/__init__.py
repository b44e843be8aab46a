"""Selecting and solving the equations."""
