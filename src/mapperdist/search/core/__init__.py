"""The backtracking search, whatever the kind of graph.

An `engine.Engine` owns the memory for one *pack*, a batch of graphs prepared once. Its one kernel,
`tasks.narrow`, raises lower bounds and brings down upper ones for a list of pairs. At each radius
`backtracking` guesses, `propagation` prunes, and `pigeonhole` counts. `state` has their records,
`geometry` the questions that they ask, and `listing` writes the problem out for other solvers.

The words are those of constraint programming, and these of our own:

- *home*: a cell's own component in the window of radius 2n, to which its triangle must return.
- *representative*: a cell of the other graph that stands for a value, since a value is a component.
- *guarded*: a variable whose triangle needs checking. Naturality gives the others' for free.
- *urgent*: the variables that are guessed first. Every component has one.
- *anchor*: the first variable that is guessed in its component.
- *open*, *closed*: whether a variable's options have been listed yet.
- *sleep*: a variable on a short branch is left closed unless a triangle needs it.
- *rivals*: variables that need different values, and so can be counted.
"""
