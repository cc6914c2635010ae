"""What can become of an orbit."""

from symgen.codegen import runtime

# After the kernel's own: the run reached its cap before the precision asked for.
STATUSES = (*runtime.STATUSES, "capped")
OK, CAPPED = 0, len(STATUSES) - 1
