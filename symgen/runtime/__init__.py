"""The Python that any caller of a kernel needs: checks, records, histories and estimates.

It uses only numpy, as generated modules hold a copy. Its top-level names share one namespace there.
"""
