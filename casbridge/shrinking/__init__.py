"""The search for a short form. `window.py` runs its steps in order."""
