"""Places a network on the page, in a time that grows only with its size.

A spanning tree sets the places: across the page by the distance from its root, and down the page
by the order of its leaves. So the tree has no crossings. A reach that closes a loop is an arc.
"""

from __future__ import annotations

from collections import Counter, deque
from dataclasses import dataclass

import numpy as np

from brink_plot.adaptive import Indices
from brink_plot.output import Array

BOW = 0.12  # How far an arc bows out, as a share of the page.


@dataclass
class Layout:
    nodes: Array  # (node, 2), within the unit square
    curves: Array  # (reach, 4, 2): the control points of a cubic Bezier curve

    def points(self, reach: Indices, share: Array) -> Array:
        """The points at these shares of these reaches."""
        weights = np.stack(
            [(1 - share)**3, 3 * share * (1 - share)**2, 3 * share**2 * (1 - share), share**3], -1
        )
        points: Array = (weights[..., None] * self.curves[reach]).sum(axis=-2)
        return points


def spanning_forest(count: int, ends: Indices) -> tuple[list[int], dict[int, tuple[int, int]]]:
    """The nodes, parents first, and each one's parent and the reach to it.

    A root is a node from which reaches only leave; but where such nodes outnumber those at which
    reaches only arrive, as in a river, it is one of the latter.
    """
    links: list[list[tuple[int, int]]] = [[] for _ in range(count)]
    for reach, (start, end) in enumerate(ends.tolist()):
        links[start].append((end, reach))
        links[end].append((start, reach))
    sources, sinks = (sorted(set(ends[:, k].tolist()) - set(ends[:, 1 - k].tolist()))
                      for k in (0, 1))
    order: list[int] = []
    parents: dict[int, tuple[int, int]] = {}
    seen = set()
    for root in [*(sinks if len(sources) > len(sinks) else sources), *range(count)]:
        queue = deque([] if root in seen else [root])
        seen.add(root)
        while queue:
            order.append(node := queue.popleft())
            for other, reach in links[node]:
                if other not in seen:
                    seen.add(other)
                    parents[other] = node, reach
                    queue.append(other)
    return order, parents


def lay_out(count: int, ends: Indices, lengths: Array) -> Layout:
    order, parents = spanning_forest(count, ends)
    leaves = [0] * count
    for node in reversed(order):
        leaves[node] = max(leaves[node], 1)
        if node in parents:
            leaves[parents[node][0]] += leaves[node]
    nodes = np.zeros((count, 2))
    free = [0] * count  # The first row that none of a node's children has taken.
    rows = 0
    for node in order:
        if node in parents:
            parent, reach = parents[node]
            nodes[node, 0] = nodes[parent, 0] + lengths[reach]
            free[node] = free[parent]
            free[parent] += leaves[node]
        else:
            free[node], rows = rows, rows + leaves[node]
        nodes[node, 1] = free[node] + leaves[node] / 2
    nodes = nodes / [nodes[:, 0].max() or 1, -rows] + [0, 1]
    if (nodes[ends[:, 1], 0] - nodes[ends[:, 0], 0]).sum() < 0:
        nodes[:, 0] = 1 - nodes[:, 0]  # Most reaches then point to the right.

    start, end = nodes[ends[:, 0]], nodes[ends[:, 1]]
    curves = np.stack([start + k / 3 * (end - start) for k in range(4)], axis=1)
    twins: Counter[frozenset[int]] = Counter()
    for reach in sorted(set(range(len(ends))) - {reach for _, reach in parents.values()}):
        pair = frozenset(ends[reach].tolist())
        twins[pair] += 1
        bow = BOW * ((twins[pair] + 1) // 2) * (1 if twins[pair] % 2 else -1)
        across, up = nodes[max(pair)] - nodes[min(pair)]
        if len(pair) == 1:
            curves[reach, 1:3] += [[-BOW, 2 * bow], [BOW, 2 * bow]]
        else:
            curves[reach, 1:3] += bow * np.array([-up, across]) / (np.hypot(across, up) or 1)
    return Layout(nodes, curves)
