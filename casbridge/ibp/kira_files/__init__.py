"""Kira's job files and result files."""
