"""A case that is solved a step at a time."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import xarray as xr
from numpy.typing import NDArray

from brink import _core
from brink._case import Case, Source
from brink._errors import CaseWarning, InputError, RunError
from brink._ranks import Comm, handle_of, is_first
from brink._tree import groups_of, tree_of, values_of
from brink._watch import Progress, Watch, warn

Value = TypeVar("Value")


class Simulation:
    """A case being solved. It keeps only its present state, and ignores the times of `[output]`.

    >>> simulation = brink.Simulation("lock_release")
    >>> simulation.advance_to(5)
    >>> x, h, front = simulation["x"], simulation["h"], simulation["right/x"]

    On several ranks, all must make the same calls and read the same values. Each gets all cells.

    Args:
        case, set, comm: As for `run`.

    Raises:
        InputError: The case is wrong.
    """

    def __init__(
        self, case: Case, *, set: Mapping[str, Any] | None = None, comm: Comm | None = None
    ) -> None:
        handle = handle_of(comm)
        self._core = _core.Simulation(Source(case, set), handle)
        self._is_first = is_first(handle)
        self._arrays: tuple[int, dict[str, NDArray[Any]]] = (-1, {})
        for notice in self._core.notices():
            warn(notice.removeprefix("warning: "), CaseWarning)

    @property
    def time(self) -> float:
        """The time that it has reached."""
        return self._core.clock()[0]

    @property
    def end_time(self) -> float:
        """The case's `time.end`, beyond which it does not go."""
        return self._core.end_time()

    @property
    def steps(self) -> int:
        """The steps that it has taken."""
        return self._core.clock()[1]

    @property
    def rejected_steps(self) -> int:
        """The steps that it has tried, and then shortened."""
        return self._core.clock()[2]

    def step(self, limit: float | None = None) -> None:
        """Takes one step, which ends at or before `limit`. That is `end_time` by default.

        Raises:
            InputError: No time is left before the limit.
            RunError: The step has failed. The state is the last accepted one.
        """
        target = self._checked(self.end_time if limit is None else limit)
        if target == self.time:
            raise InputError(f"the simulation is already at t = {target}, so no step fits")
        self._solve(lambda: self._core.step(target))

    def advance_to(self, time: float, *, progress: Progress = True) -> None:
        """Steps until it is exactly `time`. After Ctrl-C it is where it got to, and may go on.

        Args:
            progress: As for `run`.

        Raises:
            InputError: That time has passed, or is beyond `end_time`.
            RunError: A step has failed. The state is the last accepted one.
        """
        target = self._checked(time)
        with Watch(progress, self._is_first) as watch:
            if not self._solve(lambda: self._core.advance(target, watch)):
                raise watch.interruption(self.state())

    def state(self) -> xr.DataTree:
        """All that a run's results hold, but of this moment alone, and the events so far."""
        paths, variables, attributes, _ = self._core.results()
        groups = groups_of(paths, variables)
        for group in groups.values():
            for name, variable in group.variables.items():
                group.variables[name] = variable.isel(time=0, sample=0, missing_dims="ignore")
            group.coordinates.add("time")
        return tree_of(groups, attributes)

    def __getitem__(self, path: str) -> NDArray[Any]:
        """The values of `state()[path]`, as a copy that cannot be written to.

        `"x"` gives the centres of the cells, `"h"` a field in them, and `"right/x"` one number.
        """
        if self._arrays[0] != self.steps:
            self._arrays = (self.steps, {
                variable[0]: present(variable) for variable in self._core.results()[1]
            })
        arrays = self._arrays[1]
        if path not in arrays:
            raise KeyError(f"{path!r} is none of {', '.join(arrays)}")
        return arrays[path]

    def __repr__(self) -> str:
        return f"<brink.Simulation at t = {self.time:.9g}, after {self.steps} steps>"

    def _checked(self, time: float) -> float:
        now, end = self.time, self.end_time
        # As in a case, 0.1*3 is 0.3.
        for bound in (end, now):
            if abs(time - bound) <= 8 * math.ulp(bound):
                return bound
        if not now <= time <= end:
            hint = '\n  hint: set a later "time.end"' if time > end else ""
            raise InputError(f"t = {time} is outside the time that is left, {now} to {end}{hint}")
        return float(time)

    def _solve(self, work: Callable[[], Value]) -> Value:
        try:
            return work()
        except RunError as error:
            try:
                error.result = self.state()
            except RunError:
                pass  # It is not finite, and the first failure is the one to report.
            raise


def present(variable: _core._Variable) -> NDArray[Any]:
    values = values_of(variable)
    if next(iter(variable[1])) in ("time", "sample"):
        values = values[0, ...]
    values.flags.writeable = False
    return values
