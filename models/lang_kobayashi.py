"""Lang and Kobayashi's laser with optical feedback, in units of the photon lifetime."""

import sympy as sp

import symgen

t, alpha, eta, phi, tau, P, T = sp.symbols("t alpha eta phi tau P T", real=True)
E, N = sp.Function("E"), sp.Function("N", real=True)(t)

model = symgen.ode(
    [
        sp.Eq(E(t).diff(t), (1 + sp.I * alpha) * N * E(t) + eta * sp.exp(-sp.I * phi) * E(t - tau)),
        sp.Eq(T * N.diff(t), P - N - (1 + 2 * N) * abs(E(t)) ** 2),
    ],
    complex=[E(t)],
    parameters={alpha: 4, eta: 0.02, phi: 0, tau: 200, P: 0.6, T: 200},
    initial={E(t): 0.7, N: 0},
    name="lang_kobayashi",
)
