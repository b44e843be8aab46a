"""The engine for linear denominators, which runs in process."""
