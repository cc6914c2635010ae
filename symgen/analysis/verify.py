"""`verify`: prove the paper's identities, or check one model from its equations to its kernels."""

from dataclasses import replace

from symgen.analysis.orbits.entry_point import entry_point
from symgen.equations.arrays.model import NotForArrays
from symgen.equations.model import Model, require_model
from symgen.symbolic.proofs.model import prove_model
from symgen.symbolic.proofs.paper import prove_paper
from symgen.symbolic.report import Report
from symgen.symbolic.steps import Steps


@entry_point
def verify(model: Model | None = None) -> Report:
    """Return a report of identities, each with its statement and residual; `.ok` if all hold.

    With no model, they are those of Habib and Ryne's paper, proved exactly, its misprints, and the
    equations that the kernel for two degrees of freedom is printed from. With one, they are the
    steps of its derivation, and numerical spot checks of each method's kernel, which is built if
    it is not in the cache.
    """
    if model is None:
        return Report(tuple(prove_paper()))
    from symgen.analysis.checking.kernels import check_kernels  # the paper needs no compiler

    if require_model(model).families:
        raise NotForArrays("serve `verify`")
    steps = Steps(model)
    derivation, kernels = prove_model(steps), check_kernels(steps)
    return replace(kernels, checks=(*derivation, *kernels.checks))
