"""Reconstruction by sparse interpolation modulo primes."""
