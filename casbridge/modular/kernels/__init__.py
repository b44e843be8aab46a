"""Loops that Numba compiles. Importing any module here imports Numba and NumPy.

Residues are int64 values from 0 to p - 1, for a prime p from `primes.random_prime`.
"""
