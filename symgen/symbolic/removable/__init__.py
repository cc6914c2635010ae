"""Removable singularities, such as sin(u)/u: finding them, and their series."""
