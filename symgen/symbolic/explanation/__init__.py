"""A derivation in words and equations, for a terminal and as LaTeX."""
