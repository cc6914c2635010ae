"""Many orbits of one model: over a grid or a table, on threads or on a cluster."""
