"""Everything in Habib and Ryne's paper that can be proved, in the order it is reported."""

from symgen.symbolic.proofs.damping import prove_damping
from symgen.symbolic.proofs.sp2 import misprint_18, prove_sp2
from symgen.symbolic.proofs.sp4 import misprint_idempotent, prove_sp4
from symgen.symbolic.proofs.sp4_flow import prove_sp4_flow
from symgen.symbolic.report import Check


def prove_paper() -> list[Check]:
    proofs = [*prove_sp2(), *prove_damping(), *prove_sp4(), *prove_sp4_flow()]
    return [*proofs, misprint_18(), misprint_idempotent()]
