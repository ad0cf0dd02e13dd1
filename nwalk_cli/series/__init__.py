"""Terms and series of counter systems: the plain count, the split count and the kernel solver."""
