"""Results: stored, tabulated and drawn."""
