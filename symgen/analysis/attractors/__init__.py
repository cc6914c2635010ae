"""Telling attractors apart by where they lie, for `basins`."""
