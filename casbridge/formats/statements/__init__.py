"""Cutting the statements of Mathematica, Maple and FORM into entries and text to copy."""
