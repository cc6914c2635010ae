"""The tangent map as the kernel reports it, and the linear algebra that is done on it."""
