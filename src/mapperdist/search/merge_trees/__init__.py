"""Merge trees, by pairing their leaves."""
