"""The geometry of complexes."""
