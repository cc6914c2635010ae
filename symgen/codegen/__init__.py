"""Equations in, Cython text out. `source.write_source` names the stages."""
