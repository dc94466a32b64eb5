"""Merge trees, compared by pairing their leaves.

Call a leaf *tall* if its bar is more than 2n high. Two merge trees are n-interleaved exactly when
some leaves can be paired off, all the tall ones among them, so that mates differ by at most n, and
so do the heights at which any two pairs meet in the two trees. docs/mathematics.md has the proof.
The general search serves small trees well, and gives way to this one on the rest.

`leaves` lists the leaves, and says where any two meet. Three methods then take turns:

- `auction` pairs leaves greedily and mends its mistakes. It is quick, and can only find.
- `subtrees` counts the branches below each fork, to see where it could go. It can only refute.
- `encoding` states the whole question for the solver in `search.learning`, or on large trees the
  part of it that concerns some of the leaves.

`distortion` turns any pairing into an interleaving, at the least radius that it can. `trials` puts
all this behind one question: is there an interleaving at n, by so much work?
"""
