"""Arithmetic modulo a prime: primes, straight-line programs, kernels and linear algebra."""
