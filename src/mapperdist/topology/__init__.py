"""What one graph holds: its cells in order, its barcode and its smoothings."""
