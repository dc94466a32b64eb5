"""File formats: each module reads one kind, and writes it if it is our own."""
