"""Users' data files, read into series on one clock."""
