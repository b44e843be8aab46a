"""The engine that runs in process."""
