"""Finding the denominator and the degrees of an unknown function."""
