"""Checks and generators for the docs. They are no part of the library."""
