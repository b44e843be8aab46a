"""What the engines share. Every other folder here is one engine."""
