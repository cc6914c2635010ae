from symgen.codegen.pruning import prune

KEPT = """cdef inline real used(
    real x
) noexcept nogil:
    return x  # not lonely


"""
UNCALLED = """cdef double* lonely(int i) noexcept nogil:
    cdef int j

    return inner(i)


cdef double* inner(int i) noexcept nogil:
    return NULL


"""
ENTRY = "def integrate():\n    return used(1)\n"


def test_uncalled_functions_go_with_those_that_only_they_call():
    assert prune(KEPT + UNCALLED + ENTRY) == KEPT + ENTRY
