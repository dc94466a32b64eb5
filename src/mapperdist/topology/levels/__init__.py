"""Mapper graphs, cell by cell: their bars and their smoothings."""
