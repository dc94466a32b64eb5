"""Files: a module for each format, and the steps from a user's paths to graphs."""
