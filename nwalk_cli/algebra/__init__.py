"""Exact algebra: equations, closed forms, differential equations and recurrences."""
