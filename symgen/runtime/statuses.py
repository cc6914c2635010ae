"""What can become of an orbit."""

# A status is an index into these, or negative while the orbit is under way.
STATUSES = (
    "ok",
    "escaped",
    "undefined",
    "collapsed",
    "stiff",
    "unconverged",
    "unreached",
    "unresolved",
    "jumped",
    "capped",  # by the duration, before the precision asked for; no kernel sets it
)
OK, CAPPED = 0, STATUSES.index("capped")
NEW, RUNNING, PARKED = -1, -2, -3

# Why an orbit stopped, and what to do about it.
ADVICE = {
    "escaped": "the orbit escaped to infinity. Choose a start that stays bounded, or end earlier; "
    "with a fixed step, try a shorter one",
    "undefined": "the equations or their derivatives were not finite there. Look for a division "
    "by zero, a root, power or logarithm of a negative number, or a singular mass matrix",
    "collapsed": "the step collapsed to nothing, so the orbit is at a singularity, as in a near "
    "collision, or the model is too stiff. Soften the singular term, or end earlier. At a branch "
    "point, such as the zero of a root, use integrator='dop853'",
    "stiff": "the step collapsed, and billions more would be needed: the model is too stiff. "
    "Eliminate its fastest time scale, or shorten the run",
    "unconverged": "the implicit stages did not converge. Take a shorter step",
    "unreached": "the orbit does not reach the surface, or only touches it. Check `where` and "
    "`direction`, or raise `patience` if crossings are rare",
    "unresolved": "'habib-ryne' has lost its digits, as a large stretch was undone or the "
    "variables are badly scaled. Use method='polar', a tighter tol, or give the model `scales`",
    "jumped": "the rates jumped at the branch cut of an atan2, atan or acot, and exponents "
    "computed across a jump would be wrong. Smooth the jump, or make the angle a variable",
}
