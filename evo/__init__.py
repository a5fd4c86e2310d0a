"""Evolutionary search on DEAP. It knows nothing of energy, files or Dask."""
