"""Size stand-alone power systems."""
