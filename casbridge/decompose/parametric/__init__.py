"""Partial fractions in chosen variables, with all other unknowns as constants."""
