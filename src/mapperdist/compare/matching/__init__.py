"""Which feature of one graph is which of another."""
