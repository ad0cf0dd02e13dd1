"""Singularities, expansions, limit laws, tuning and sampling."""
