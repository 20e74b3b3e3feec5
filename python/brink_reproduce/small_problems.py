"""The four differential-algebraic problems, on which the paper ranks the projections."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from brink_plot import style
from brink_reproduce import drawing
from brink_reproduce.claims import ROUND_OFF, Claim, decimals, near, order, size, sizes, stalled
from brink_reproduce.runs import Solver

SCHEMES = ("rk0", "rkp1", "rkp2", "rki1", "rki2", "rknr")
STAGES = (1, 2, 3)
EXCHANGE = {"rkp1": "rkp2", "rkp2": "rkp1", "rki1": "rki2", "rki2": "rki1"}
ALIKE = 2  # Errors within this factor are "about the same".
DECADE = 5  # A factor above this is "around an order of magnitude".
COMPARED_LEVEL = 4  # 1,000 steps: a quick run has it too, and it is well above round-off.


def schemes_at(stages: int) -> list[str]:
    """With one stage, RKI is RKP."""
    return [name for name in SCHEMES if stages > 1 or not name.startswith("rki")]


def but(names: Iterable[str], *left_out: str) -> list[str]:
    return [name for name in names if name not in left_out]


@dataclass(frozen=True)
class Errors:
    """One problem's errors. If `exchanged`, methods 1 and 2 answer to each other's names."""

    solver: Solver
    problem: str
    exchanged: bool = False

    def curve(self, scheme: str, stages: int, kind: str = "differential") -> list[float]:
        scheme = EXCHANGE.get(scheme, scheme) if self.exchanged else scheme
        return [self.solver.dae(self.problem, scheme, stages, steps)[f"{kind}_error"]
                for steps in self.solver.steps]

    def drift(self, stages: int) -> list[float]:
        return self.curve("rk0", stages, "algebraic")

    def drift_orders(self) -> list[float]:
        return [order(self.solver.steps, self.drift(stages)) for stages in STAGES]

    def orders(self, schemes: Sequence[str], stages: int) -> list[float]:
        return [order(self.solver.steps, self.curve(name, stages)) for name in schemes]

    def values(self, schemes: Sequence[str], stages: int) -> list[float]:
        return [self.curve(name, stages)[COMPARED_LEVEL] for name in schemes]

    def have_order(self, text: str, schemes: Sequence[str], stages: int, expected: int) -> Claim:
        found = self.orders(schemes, stages)
        return Claim(text, f"orders {decimals(found)}", near(found, expected))

    def beat(self, text: str, better: Sequence[str], worse: Sequence[str], stages: int,
             factor: float = 1) -> Claim:
        low, high = self.values(better, stages), self.values(worse, stages)
        return Claim(text, f"{sizes(low)} against {sizes(high)}",
                     all(factor * one < other for one in low for other in high))

    def alike(self, text: str, schemes: Sequence[str], stages: int) -> Claim:
        found = self.values(schemes, stages)
        return Claim(text, sizes(found), all(one < ALIKE * min(found) for one in found))

    def stall(self, text: str) -> Claim:
        found = [one for stages in STAGES for one in self.orders(schemes_at(stages), stages)]
        return Claim(text, f"orders from {decimals([min(found)])} to {decimals([max(found)])}",
                     stalled(found))


def analytic(errors: Errors) -> list[Claim]:
    residues = [value for stages in STAGES for name in but(schemes_at(stages), "rk0")
                for value in errors.curve(name, stages, "algebraic")]
    drift = errors.drift_orders()
    two, three = (errors.values(["rknr"], stages)[0] for stages in (2, 3))
    best = ["rk0", "rkp1", "rknr"]
    return [
        Claim("Every projection leaves an algebraic error of round-off",
              f"at most {size(max(residues))}", all(one < ROUND_OFF for one in residues)),
        Claim("RK0's algebraic error has order 1, 2 and 4 for S = 1, 2 and 3",
              f"orders {decimals(drift)}",
              all(near([found], expected) for found, expected in zip(drift, (1, 2, 4)))),
        errors.have_order("S = 1: all have order 1", schemes_at(1), 1, 1),
        errors.alike("S = 1: all are about as accurate", schemes_at(1), 1),
        errors.beat("S = 1: RKP2 is slightly the best", ["rkp2"], but(schemes_at(1), "rkp2"), 1),
        errors.have_order("S = 2: all have order 2", SCHEMES, 2, 2),
        errors.beat("S = 2: RK0, RKP1 and RKNR are about ten times as accurate as the rest",
                    best, but(SCHEMES, *best), 2, DECADE),
        errors.have_order("S = 3: RKNR has order 2", ["rknr"], 3, 2),
        Claim("RKNR is less accurate with S = 3 than with S = 2",
              f"{size(three)} against {size(two)}", three > two),
        errors.have_order("S = 3: the others have order 3", but(SCHEMES, "rknr"), 3, 3),
        errors.beat("S = 3: RKI1 and RKI2 are the most accurate", ["rki1", "rki2"],
                    but(SCHEMES, "rki1", "rki2"), 3),
    ]


def continuous(errors: Errors) -> list[Claim]:
    drift = errors.drift_orders()
    levels = [errors.drift(stages)[COMPARED_LEVEL] for stages in STAGES]
    others = errors.orders(but(SCHEMES, "rknr"), 3)
    (rknr,) = errors.orders(["rknr"], 3)
    return [
        Claim("RK0's algebraic error has order 1 for each S", f"orders {decimals(drift)}",
              near(drift, 1)),
        Claim("Each further stage lowers it by about half a decade (a factor of 2 to 5)",
              sizes(levels),
              all(ALIKE < high / low < DECADE for high, low in zip(levels, levels[1:]))),
        errors.have_order("S = 1: all have order 1", schemes_at(1), 1, 1),
        errors.alike("S = 1: all but RKP2 have the same error", but(schemes_at(1), "rkp2"), 1),
        errors.beat("S = 2: RKNR is the most accurate", ["rknr"], but(SCHEMES, "rknr"), 2),
        errors.have_order("S = 2: RK0, RKP2 and RKI2 have order 1", ["rk0", "rkp2", "rki2"], 2, 1),
        Claim("S = 3: only RKNR has order 3", f"{decimals([rknr])} against {decimals(others)}",
              near([rknr], 3) and not any(near([one], 3) for one in others)),
        errors.beat("S = 3: RKP1 and RKI1 beat RK0, RKP2 and RKI2", ["rkp1", "rki1"],
                    ["rk0", "rkp2", "rki2"], 3),
    ]


def discontinuous(errors: Errors) -> list[Claim]:
    drift = [value for stages in STAGES for value in errors.drift(stages)]
    return [
        errors.stall("No scheme converges"),
        Claim("RK0's algebraic error hardly depends on S or the steps",
              f"from {size(min(drift))} to {size(max(drift))}",
              all(one < ALIKE * min(drift) for one in drift)),
        errors.beat("S = 1: RK0 has the least differential error", ["rk0"],
                    but(schemes_at(1), "rk0"), 1),
        *(errors.beat(f"S = {stages}: RKNR is the most accurate projection", ["rknr"],
                      but(schemes_at(stages), "rk0", "rknr"), stages) for stages in STAGES),
    ]


def singular(errors: Errors) -> list[Claim]:
    smooth = replace(errors, problem="analytic")
    ratios = [errors.drift(stages)[0] / smooth.drift(stages)[0] for stages in STAGES]
    return [
        errors.stall("The error does not depend on the steps"),
        *(errors.alike(f"S = {stages}: the projection has little effect", schemes_at(stages),
                       stages) for stages in STAGES),
        Claim("RK0's algebraic error is about that of the analytic problem",
              f"ratios {decimals(ratios)} with {errors.solver.steps[0]} steps",
              all(1 / ALIKE < ratio < ALIKE for ratio in ratios)),
    ]


def draw(errors: Errors, path: Path) -> None:
    steps = errors.solver.steps
    with drawing.picture(path, f"The {errors.problem} problem", len(STAGES)) as row:
        for axes, stages in zip(row, STAGES):
            for name, marker, colour in zip(SCHEMES, drawing.MARKERS, style.COLOURS):
                if name in schemes_at(stages):
                    axes.loglog(steps, drawing.positive(errors.curve(name, stages)), ":",
                                marker=marker, fillstyle="none", color=colour, label=name.upper())
            if errors.problem != "singular":
                axes.loglog(steps, drawing.positive(errors.drift(stages)), "--+", color="black",
                            label="RK0, algebraic error")
            low, high = axes.get_ylim()
            if high < 100 * low:  # Shows two labelled ticks.
                axes.set_ylim(10.0 ** math.floor(math.log10(low)),
                              10.0 ** math.ceil(math.log10(high)))
            axes.set(title=f"S = {stages}", xlabel="steps", ylabel="differential error")
            axes.grid(alpha=0.25)


def reproduce(judge: Callable[[Errors], list[Claim]], solver: Solver, folder: Path) -> list[Claim]:
    errors = Errors(solver, judge.__name__)
    draw(errors, folder / f"{errors.problem}.png")
    return [
        replace(claim, remark="; it does with 1 and 2 exchanged")
        if exchanged.holds and not claim.holds else claim
        for claim, exchanged in zip(judge(errors), judge(replace(errors, exchanged=True)))
    ]


PROBLEMS = {judge.__name__: partial(reproduce, judge)
            for judge in (analytic, continuous, discontinuous, singular)}
