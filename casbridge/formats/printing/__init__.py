"""From values to text, and the spelling of names in each language."""
