"""The readers and writers of each program's files."""
