"""Work on whole files: tables, exports, comparison, conversion and substitution."""
