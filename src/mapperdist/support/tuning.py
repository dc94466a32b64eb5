"""Constants that change how fast an answer comes, and never the answer. Tests set them, to force
each shortcut on and off."""

# A kernel is interpreted for this share of the time that compiling it would take.
INTERPRETED_SHARE = 0.15

# The tight matching branches so many times before it looks for a good pairing, and so many times
# more before it turns to an integer program.
FEW_MATCH_NODES, MAX_MATCH_NODES = 12, 5000
