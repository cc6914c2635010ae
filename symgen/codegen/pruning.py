"""Leave out the functions that a kernel never calls, so that no template has to know which."""

import re
from collections import Counter

# A top-level cdef function: its first line, then all that is indented or ends its signature.
_FUNCTION = re.compile(r"^cdef [\w *]+?(\w+)\(.*\n(?:(?:[ )].*)?\n)*", re.MULTILINE)
_COMMENT = re.compile(r"(?:^|  )# .*", re.MULTILINE)


def prune(source: str) -> str:
    uses = Counter(re.findall(r"\w+", _COMMENT.sub(" ", source)))
    pruned = _FUNCTION.sub(lambda function: function[0] if uses[function[1]] != 1 else "", source)
    return source if pruned == source else prune(pruned)
