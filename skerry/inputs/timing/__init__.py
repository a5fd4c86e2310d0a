"""Time: stamps, zones, regular grids, gaps and the alignment of records."""
