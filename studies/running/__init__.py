"""Turning run requests into results, on local processes or a Dask cluster."""
