"""One pair of graphs: the distance, and the least loss."""
