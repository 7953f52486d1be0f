"""Benchmarks of the whole product: workers, resuming, Python, Dask, and CMA-ES's evaluations."""
