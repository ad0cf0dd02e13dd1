"""Nondeterministic walks."""
