"""Find the least n at which two graphs are interleaved. docs/mathematics.md has the ideas.

`core` holds the barcode bound and a backtracking search, which know nothing of kinds of graphs.
They put their questions to a *geometry*: `levels` for mapper graphs, `real` for Reeb graphs and
merge trees, and `cubical` for complexes. `kinds` picks one. What backtracking leaves open goes to
`learning`, or for merge trees to `merge_trees`. `components` matches the components of the partial
distance, and `solvers` states the problem for other people's SAT and ILP solvers.

To follow one real-valued pair from the start to its witness:

1. `compare.pair.distance` aligns the graphs, and makes a `compare.bracket.Bracket` of bounds.
2. `compare.routes.by_search` has the bracket call `real.engine.ReebEngine.narrow`.
3. That runs the kernel `core.tasks.narrow`: `core.barcode_bound`, and then for each trial radius
   `real.variables.lay_out` and `core.backtracking.find_interleaving`.
4. `ReebEngine.interleaving` has `real.tracing` turn the solution into maps on the whole graphs.
5. `Interleaving.verify` checks those in `certificate.checkers.real`, which shares no code with us.
"""
