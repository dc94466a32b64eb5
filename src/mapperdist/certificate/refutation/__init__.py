"""Check that two graphs have no n-interleaving, in plain Python and whole numbers.

docs/certificates.md gives the format, and why each rule is sound. Start reading at `proof.py`.
"""
