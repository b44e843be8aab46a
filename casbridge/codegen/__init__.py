"""Numerical evaluators in C and Python."""
