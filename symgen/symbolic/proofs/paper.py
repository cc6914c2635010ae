"""Everything in Habib and Ryne's paper that can be proved, in the order it is reported."""

from symgen.symbolic.proofs.damping import prove_damping
from symgen.symbolic.proofs.sp2 import misprint_18, prove_sp2
from symgen.symbolic.proofs.sp4 import misprint_idempotent, prove_sp4
from symgen.symbolic.proofs.sp4_chart import prove_sp4_chart
from symgen.symbolic.proofs.sp4_doubles import check_sp4_in_doubles
from symgen.symbolic.proofs.sp4_flow import prove_sp4_flow
from symgen.symbolic.report import Check


def prove_paper() -> list[Check]:
    proofs = [*prove_sp2(), *prove_damping(), *prove_sp4(), *prove_sp4_flow()]
    kernel = [*prove_sp4_chart(), check_sp4_in_doubles()]
    return [*proofs, *kernel, misprint_18(), misprint_idempotent()]
