"""Draws the two pictures of guides/arrays.md: python docs/images/arrays.py"""

from pathlib import Path

import numpy as np

import symgen
from symgen.models.lorenz96 import model

result = symgen.lyapunov(model, 1000, transient=50)
orbit = symgen.trajectory(model, np.linspace(0, 15, 600), initial=result.state)
pictures = {"spectrum": symgen.plot_spectrum(result), "space_time": symgen.plot_trajectory(orbit)}
for name, ax in pictures.items():
    ax.figure.savefig(Path(__file__).with_name(f"{name}.png"), dpi=130)
