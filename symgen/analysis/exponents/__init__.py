"""From running orbits to exponents, for one orbit and for a sweep alike."""
