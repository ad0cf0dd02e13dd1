"""Singularity analysis: where a series is singular, its expansion there, and what that says of its terms."""
