"""sympy as an engine, for comparison: it is far slower than the others."""
