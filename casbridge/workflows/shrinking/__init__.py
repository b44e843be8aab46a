"""Whole files in their short form: in parallel, with a checkpoint, and checked as written."""
