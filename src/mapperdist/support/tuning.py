"""Constants that change how fast an answer comes, and never the answer. Tests set them, to force
each shortcut on and off."""

# A kernel is interpreted for this share of the time that compiling it would take.
INTERPRETED_SHARE = 0.15
