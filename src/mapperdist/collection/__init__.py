"""Many pairs: distance matrices and nearest neighbours, on threads or on a Dask cluster."""
