"""Direct sizing rules from the literature."""
