"""Match two graphs' components: "The partial distance" in docs/mathematics.md.

`parts` takes the graphs apart. `augmenting` finds the least radius at which the bounds known so far
allow a matching, and lists that matching's pairs as *questions*. `matcher` puts them to an engine,
and goes round again until all are answered.
"""
