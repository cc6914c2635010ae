"""Users' files: tables of points to read, and results to write whole or not at all."""
