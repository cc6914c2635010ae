"""A numpy function as a sympy model: it is called once, on stand-ins that record."""
