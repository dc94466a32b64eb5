"""Find the refutations that `certificate.refutation` checks. Nothing here runs unless asked for."""
