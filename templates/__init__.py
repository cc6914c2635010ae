"""The Jinja templates and C headers that generated modules are made from."""
