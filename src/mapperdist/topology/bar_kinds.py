"""The four kinds of bars of extended persistence, in the order of a `Barcode`'s fields."""

COMPONENT, DOWNWARD_BRANCH, UPWARD_BRANCH, LOOP = range(4)
KINDS = 4
