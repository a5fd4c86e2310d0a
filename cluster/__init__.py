"""Where batches run: threads in this process, or Dask."""
