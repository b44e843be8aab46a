"""Loops that Numba compiles. Importing any module here imports Numba and NumPy.

Residues are int64 values from 0 to p - 1, for a prime p from `primes.random_prime`.
"""

from importlib import import_module

from casbridge.system.stopping import uninterrupted

with uninterrupted():  # An exception while LLVM loads can crash Python.
    import_module("numba")
