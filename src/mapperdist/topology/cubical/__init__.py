"""Complexes: their cubes in order, and their components in any window."""
