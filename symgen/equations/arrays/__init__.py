"""Models whose variables come in families over ranged indices, and are never written out."""
