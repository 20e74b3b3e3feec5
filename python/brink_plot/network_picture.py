"""A network: for each field, the graph in its colours and the gauges' series."""

from __future__ import annotations

from typing import Any

import matplotlib
import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from brink_plot import style
from brink_plot.graph_layout import Layout, lay_out
from brink_plot.network import Network
from brink_plot.output import Array
from brink_plot.run_picture import ABOVE, FILM, extremes, fit_vertically, flat, limits

MOST_NAMED = 20
MOST_OUTLINED = 300


def visible(network: Network, name: str, values: dict[str, Array]) -> Array:
    """A field without its values on dry ground, where they mean nothing."""
    if name not in ("u", "phi") or "h" not in network.fields:
        return values[name]
    return np.where(values["h"] <= FILM * extremes(network.fields["h"])[1], np.nan, values[name])


def draw_graph(axes: Any, network: Network, layout: Layout, name: str,
               span: Array | None = None) -> LineCollection:
    """The colours cover the values in `span`, or else those that are drawn."""
    values = visible(network, name, network.fields)
    low, high = limits(values if span is None else span)
    signed = min(-low, high) > 0.05 * (high - low)
    if signed:
        low, high = min(low, -high), max(high, -low)
    reaches = len(network.lengths)
    width = float(np.clip(25 / np.sqrt(reaches), 0.4, 6))
    if reaches <= MOST_OUTLINED:
        whole = layout.points(np.arange(reaches)[:, None], np.linspace(0, 1, 25)[None, :])
        axes.add_collection(LineCollection(whole, colors=style.GREY, linewidths=width + 1))
    start, end = network.piece_span.T[:, :, None]
    shares = start + (end - start) * np.linspace(0, 1, 9 if reaches <= MOST_OUTLINED else 2)
    colours = matplotlib.colormaps["RdBu_r" if signed else "viridis"].with_extremes(bad="white")
    lines = LineCollection(
        layout.points(network.piece_reach[:, None], shares), array=values, cmap=colours,
        clim=(low, high), linewidths=width, capstyle="round", rasterized=True,
    )
    axes.add_collection(lines)
    axes.figure.colorbar(lines, ax=axes, pad=0.02).outline.set_visible(False)
    if len(network.nodes) <= MOST_NAMED:
        axes.plot(*layout.nodes.T, "o", color="black", markersize=width)
        for node, place in zip(network.nodes, layout.nodes):
            axes.annotate(node, place, (0, 8), textcoords="offset points", ha="center")
    for (reach, share), colour in zip(network.gauge_places, style.COLOURS):
        place = layout.points(np.array(reach), np.array(share))
        axes.plot(*place, "D", color=colour, markeredgecolor="white", markersize=7)
    axes.margins(0.08, 0.12)
    axes.autoscale_view()
    axes.set_axis_off()
    axes.set_title(f"{name} at t = {network.time:.6g}")
    return lines


def draw_gauges(axes: Any, network: Network, name: str, with_legend: bool) -> None:
    for (label, gauge), colour in zip(network.gauges.items(), style.COLOURS):
        if name not in gauge:  # The level of an adaptive grid.
            axes.set_axis_off()
            return
        axes.plot(network.gauge_time, visible(network, name, gauge), color=colour, label=label)
    if not any(np.isfinite(line.get_ydata()).any() for line in axes.get_lines()):
        style.note(axes, "no values at the gauges")
        return
    fit_vertically(axes)
    axes.axvline(network.time, color=style.GREY, linewidth=0.7, linestyle=":")
    axes.set(xlabel="t", ylabel=name)
    if with_legend:
        style.legend(axes, **ABOVE)


def draw(network: Network) -> Figure:
    layout = lay_out(len(network.nodes), network.ends, network.lengths)
    fields: list[str] = []
    notes = ""
    for name in network.fields:
        sources = [one for one in (network.fields, *network.gauges.values()) if name in one]
        low, high = extremes(np.concatenate([visible(network, name, one) for one in sources]))
        if fields and flat(low, high):
            notes += f", {name} = {high:.6g} throughout"
        elif name != "bed" or "h" not in network.fields:
            fields.append(name)
    if network.gauges_left_out > 0:
        notes += f", {network.gauges_left_out:,} gauges left out"
    status = "" if network.status == "finished" else f" ({network.status})"
    height = 2.6 if len(network.nodes) <= MOST_NAMED else 4
    figure = Figure(figsize=(12.5, 0.7 + height * len(fields)), layout="constrained")
    figure.suptitle(
        f"{network.name}: {len(network.lengths):,} reaches, {network.cells:,} cells{notes}{status}",
        fontweight="bold",
    )
    grid = figure.subplots(len(fields), 2 if network.gauges else 1, squeeze=False)
    for row, name in enumerate(fields):
        draw_graph(grid[row, 0], network, layout, name)
        if network.gauges:
            draw_gauges(grid[row, 1], network, name, with_legend=row == 0)
    return figure
