"""Draws events.png. Run it in this folder."""

import matplotlib.pyplot as plt
import numpy as np

import symgen
from symgen.models import impact_oscillator, stick_slip

figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3.4), layout="constrained")
symgen.plot_section(symgen.section(impact_oscillator.model, 60_000, transient=100), ax=left)
orbit = symgen.trajectory(stick_slip.model, np.linspace(100, 250, 20_000))
symgen.plot_trajectory(orbit, "x", "x_dot", ax=right)
figure.savefig("events.png", dpi=110)
