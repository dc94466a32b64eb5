"""The geometry of real values."""
