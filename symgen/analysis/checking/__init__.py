"""What `verify` does with a model's kernels: it runs them, against its equations and each other."""
