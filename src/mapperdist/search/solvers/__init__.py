"""General solvers for the question "is there an n-interleaving?": SAT and ILP."""
