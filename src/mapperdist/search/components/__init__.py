"""The partial distance, by matching components."""
