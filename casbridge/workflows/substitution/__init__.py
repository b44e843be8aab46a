"""Inserting tables of rules, setting variables and expanding in a series, on whole files."""
