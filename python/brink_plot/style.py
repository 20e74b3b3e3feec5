"""The look that all pictures share."""

from typing import Any

import matplotlib

COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555"]
GREY = "#777777"
GROUND = "#cdbb9d"


def context() -> Any:
    """Settings to draw under, whatever the user's matplotlibrc says."""
    return matplotlib.rc_context(
        {
            # Names come from case files, so no text is ever markup.
            "text.usetex": False,
            "text.parse_math": False,
            "axes.formatter.use_mathtext": False,
            "axes.formatter.limits": (-4, 6),
            "axes.formatter.offset_threshold": 6,
            "axes.prop_cycle": matplotlib.cycler(color=COLOURS),
            "axes.spines.top": False,
            "axes.spines.right": False,
            "axes.titlesize": 10,
            "font.size": 9,
            "legend.fontsize": 8,
            "legend.framealpha": 0.8,
            "legend.edgecolor": "none",
            "lines.linewidth": 1.3,
            "savefig.dpi": 120,
        }
    )


def note(axes: Any, text: str) -> None:
    """Says why a panel is empty."""
    axes.text(0.5, 0.5, text, ha="center", color=GREY, transform=axes.transAxes)
    axes.set_axis_off()


def legend(axes: Any, **options: Any) -> None:
    """A legend that also shows names that start with an underscore."""
    lines = [line for line in axes.get_lines() if not line.get_label().startswith("_child")]
    if lines:
        shown = axes.legend(lines, ["-"] * len(lines), **options)
        for text, line in zip(shown.get_texts(), lines):
            text.set_text(line.get_label())
