"""Finite descriptions of reachable sets: one-counter systems, sumset types and their automata."""
