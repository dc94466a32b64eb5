"""The compiled path: the barcode bound, then a search for an interleaving."""
