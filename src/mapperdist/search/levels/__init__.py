"""The geometry of mapper graphs."""
