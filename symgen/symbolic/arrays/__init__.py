"""From equations with sums to loops and products, each of which is computed once."""
