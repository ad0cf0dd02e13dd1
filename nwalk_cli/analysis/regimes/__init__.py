"""Leading terms for symbolic weights, one for each sign of the drifts. Everything here loads sympy."""
