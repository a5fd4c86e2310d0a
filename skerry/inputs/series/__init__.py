"""From tables to physical series: which column is what, in which unit."""
