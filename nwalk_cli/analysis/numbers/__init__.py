"""Exact algebraic numbers, balls that stand in for them, and their short printing."""
