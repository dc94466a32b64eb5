"""Reeb graphs and merge trees: their bars, and their smoothings by any radius."""
