"""Fixed points and periodic orbits, by Newton's method."""
