"""The look that all of symgen's figures share: one journal column, and text left as text."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from symgen.equations.printing import latex_name
from symgen.equations.titles import shown_name

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")

STYLE: dict[Any, Any] = {
    "figure.figsize": (4.8, 3.6),
    "figure.dpi": 200,
    "figure.constrained_layout.use": True,
    "font.family": ["STIXGeneral", "DejaVu Sans"],  # both ship with matplotlib
    "font.size": 11,
    "mathtext.fontset": "stix",
    "pdf.fonttype": 42,  # journals refuse the default, Type 3
    "text.usetex": False,
    "text.parse_math": True,
    "axes.prop_cycle": f"cycler(color={list(COLOURS)})",
    "axes.titlesize": "medium",
    "axes.linewidth": 0.7,
    "axes.formatter.use_mathtext": True,
    "lines.linewidth": 1.1,
    "legend.frameon": False,
    "legend.fontsize": "small",
    "xtick.direction": "in",
    "ytick.direction": "in",
    "xtick.top": True,
    "ytick.right": True,
    "axes.formatter.limits": (-3, 6),  # longer labels would run together
}


def label(text: object) -> str:
    """A user's name or title, escaped so that matplotlib draws it as it is, on one line."""
    printable = "".join(letter if letter.isprintable() else " " for letter in str(text))
    return printable.replace("$", r"\$")


def title(name: object, remark: str = "") -> str:
    """A model's name, if it has one, and then the remark."""
    return label(": ".join(filter(None, [shown_name(str(name)), remark])))


def symbol_label(name: str) -> str:
    """The name of a variable or parameter: typeset if it reads as a symbol, else as it is."""
    from matplotlib.mathtext import MathTextParser

    typeset = f"${latex_name(name)}$"
    if typeset.startswith(r"$\mathrm") or not name.isascii():
        return label(name)
    try:
        MathTextParser("path").parse(typeset)
    except ValueError:  # matplotlib knows only part of LaTeX
        return label(name)
    return typeset


@contextmanager
def style() -> Iterator[None]:
    """Draw in symgen's style, leaving the user's own matplotlib settings as they were."""
    import matplotlib

    # Not rc_context, which would also undo what a notebook's backend sets with its first figure.
    before = {key: matplotlib.rcParams[key] for key in STYLE}
    matplotlib.rcParams.update(STYLE)
    try:
        yield
    finally:
        matplotlib.rcParams.update(before)


@contextmanager
def axes(ax: Axes | None = None) -> Iterator[Axes]:
    """The axes to draw on: a new figure's in symgen's style, or `ax` in the style it has."""
    import matplotlib

    if ax is not None:
        # TeX would read a user's name as markup.
        with matplotlib.rc_context({"text.usetex": False, "text.parse_math": True}):
            yield ax
        return

    from matplotlib import pyplot

    with style():
        ax = pyplot.subplots()[1]
        # Ticks are made at drawing time, when the style has gone.
        ax.tick_params(labelfontfamily=STYLE["font.family"], labelsize=STYLE["font.size"] - 1)
        yield ax


def panel_below(ax: Axes, **grid: Any) -> Axes:
    """Share the place of `ax` with a second panel."""
    place: Any = ax.get_subplotspec()
    if place is None:
        return ax.inset_axes((0, -0.75, 1, 0.7), sharex=ax)
    upper, lower = place.subgridspec(2, 1, **grid)
    ax.set_subplotspec(upper)
    ax.tick_params(labelbottom=False)
    below = ax.figure.add_subplot(lower, sharex=ax)
    font = ax.get_yticklabels()[0]
    below.tick_params(labelfontfamily=font.get_fontfamily(), labelsize=font.get_fontsize())
    return below
