"""Taylor's method: the recurrences that a program needs, and their printed form."""
