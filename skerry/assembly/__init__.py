"""From a campaign and its data files to a problem that the engine can solve."""
