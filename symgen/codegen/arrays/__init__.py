"""The kernels of models of families, which are loops with no size in them."""
