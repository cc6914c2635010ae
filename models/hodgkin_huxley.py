"""Hodgkin and Huxley's squid axon, firing under a steady current.

V is in mV, with the rest near -65; time is in ms, and the current I in uA/cm^2. The rates alpha_m
and alpha_n are 0/0 at -40 and -55 mV, which every spike passes through.
"""

import sympy as sp

import symgen

V, m, h, n = sp.symbols("V m h n")
current, C, g_Na, g_K, g_L, E_Na, E_K, E_L = sp.symbols("I C g_Na g_K g_L E_Na E_K E_L")

alpha_m = 0.1 * (V + 40) / (1 - sp.exp(-(V + 40) / 10))
beta_m = 4 * sp.exp(-(V + 65) / 18)
alpha_h = 0.07 * sp.exp(-(V + 65) / 20)
beta_h = 1 / (1 + sp.exp(-(V + 35) / 10))
alpha_n = 0.01 * (V + 55) / (1 - sp.exp(-(V + 55) / 10))
beta_n = 0.125 * sp.exp(-(V + 65) / 80)

ionic = g_Na * m**3 * h * (V - E_Na) + g_K * n**4 * (V - E_K) + g_L * (V - E_L)

model = symgen.first_order(
    {
        V: (current - ionic) / C,
        m: alpha_m * (1 - m) - beta_m * m,
        h: alpha_h * (1 - h) - beta_h * h,
        n: alpha_n * (1 - n) - beta_n * n,
    },
    parameters={current: 10, C: 1, g_Na: 120, g_K: 36, g_L: 0.3, E_Na: 50, E_K: -77, E_L: -54.387},
    initial={V: -65, m: 0.053, h: 0.596, n: 0.318},
    name="hodgkin_huxley",
)
