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
    "stopped",  # by `until`
    "chattered",
    "ambiguous",
    "crowded",
    "faded",
)
OK, CAPPED, STOPPED = 0, STATUSES.index("capped"), STATUSES.index("stopped")
STIFF, CROWDED = STATUSES.index("stiff"), STATUSES.index("crowded")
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
    "Eliminate its fastest time scale, shorten the run, or if you have not, use integrator='radau'",
    "unconverged": "the implicit stages did not converge. Take a shorter step",
    "unreached": "the orbit does not reach the surface, or only touches it. Check `where` and "
    "`direction`, or raise `patience` if crossings are rare",
    "unresolved": "'habib-ryne' has lost its digits, as a large stretch was undone or the "
    "variables are badly scaled. Use method='polar', a tighter tol, or give the model `scales`",
    "jumped": "something jumped that must not. If it is a Hamiltonian, a Lagrangian or a term "
    "under a derivative, the force is infinite: use symgen.event, or smooth the step. If it "
    "is a rate under 'habib-ryne', use method='polar' or 'qr'",
    "stopped": "a condition of `until` held, and this needs the whole orbit. Choose another start",
    "chattered": "the events accumulate without end, as the impacts of a ball do when it comes to "
    "rest. End earlier, or state the contact as a stiff spring and damper, with Max",
    "crowded": "the longest delay holds more steps than fit in memory. Loosen tol, ask for fewer "
    "exponents, or eliminate the model's fastest time scale",
    "faded": "within one delay every deviation shrinks by more than a double can hold, so the "
    "delayed terms play no part. Leave them out, or shorten the delay",
    "ambiguous": "the orbit would slide on two coupled surfaces at once, where its motion need not "
    "be unique, or on one whose sliding cannot be derived: behind a mass matrix, or within another "
    "switch. Smooth one of the jumps, as with tanh(u/w) for sign(u)",
}
