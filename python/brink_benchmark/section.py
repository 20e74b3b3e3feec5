"""What each section of the benchmark is given, and what it gives back."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from brink_benchmark.solvers import Brink, Peer

Row = dict[str, Any]


@dataclass(frozen=True)
class Settings:
    brink: Brink
    peers: Mapping[str, Peer]  # By kind: "water" or "gas".
    named_peers: Mapping[str, Peer]
    problems: Sequence[str]
    presets: Sequence[str]
    cells: Sequence[int]
    cores: int
    rounds: int
    repeats_largest: bool
    quick: bool


@dataclass(frozen=True)
class Findings:
    data: dict[str, list[Row]]
    tables: list[str]


def shown(value: object) -> str:
    if value is None:
        return "-"
    if isinstance(value, float):
        if value >= 999.5:
            return f"{value:,.0f}"
        return f"{value:.2e}" if 0 < value < 1e-3 else f"{value:#.3g}".rstrip(".")
    return f"{value:,}" if isinstance(value, int) else str(value)


def table(title: str, columns: Mapping[str, str], rows: Sequence[Row]) -> str:
    """A Markdown table. `columns` maps the rows' keys to headings; empty columns are left out."""
    keys = [key for key in columns if any(row.get(key) is not None for row in rows)]
    rules = ["---" if isinstance(rows[0].get(key), str) else "---:" for key in keys]
    lines = [[columns[key] for key in keys], rules]
    lines += [[shown(row.get(key)) for key in keys] for row in rows]
    return f"### {title}\n\n" + "".join(f"| {' | '.join(line)} |\n" for line in lines)
