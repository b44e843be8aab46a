"""The rules of each dialect, on top of the arithmetic that they share."""
