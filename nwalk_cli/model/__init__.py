"""Step sets, weights, reachable sets, the text that names them, errors and limits."""
