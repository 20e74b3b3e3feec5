"""What a call shows while it works, and how it is interrupted."""

from __future__ import annotations

import datetime
import logging
import math
import numbers
import sys
import time
import warnings
from collections.abc import Callable
from types import FrameType
from typing import Any, TypeAlias

from brink._errors import CaseWarning, InputError, Stopped

Progress: TypeAlias = bool | Callable[[float], object]
WallTime: TypeAlias = float | datetime.timedelta

LOG = logging.getLogger("brink")
SECONDS_WITHOUT_BAR = 2
SECONDS_BETWEEN_BARS_IN_A_LOG = 60


def warn(message: str, kind: type[Warning]) -> None:
    """Warns at the line that has called brink."""
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame is not None and frame.f_globals.get("__package__") == "brink":
        level, frame = level + 1, frame.f_back
    warnings.warn(message, kind, stacklevel=level)


def seconds_of(wall_time: WallTime | None, output: object) -> float | None:
    if wall_time is None:
        return None
    if output is None:
        raise InputError("`wall_time` needs an `output`, to keep the checkpoint")
    seconds = wall_time.total_seconds() if isinstance(wall_time, datetime.timedelta) else wall_time
    if not isinstance(seconds, numbers.Real) or not 0 <= float(seconds) < math.inf:
        raise InputError(f"`wall_time` must be seconds or a timedelta, not {wall_time!r}")
    return float(seconds)


class Watch:
    """The solver calls `say` and `show`, and leaves in `error` whatever they or a signal raise."""

    def __init__(self, progress: Progress, is_first: bool) -> None:
        self.error: BaseException | None = None
        self.function = progress if callable(progress) else None
        # One bar serves all the ranks.
        self.wants_bar = progress is True and sys.stderr is not None and is_first
        self.started = time.monotonic()
        self.bar: Any = None
        self.done = 0.0

    def __enter__(self) -> Watch:
        return self

    def __exit__(self, *_: object) -> None:
        if self.bar is not None:
            self.bar.close()

    def say(self, line: str) -> None:
        kind, _, message = line.partition(": ")
        if kind in ("note", "warning"):
            warn(message, CaseWarning)
        else:
            LOG.info("%s", line)

    def show(self, done: float, note: str) -> None:
        if self.function is not None:
            self.function(done)
        if not self.wants_bar or time.monotonic() - self.started < SECONDS_WITHOUT_BAR:
            return
        if self.bar is not None and done < self.done:  # The next level of a study.
            self.bar.close()
            self.bar = None
        self.done = done = min(done, 1.0)
        if self.bar is None:
            self.bar = new_bar(done, note)
        self.bar.set_description_str(note, refresh=False)
        self.bar.update(done - self.bar.n)

    def interruption(self, result: object = None, or_else: str | None = None) -> BaseException:
        """What to raise for a call that has stopped early. `or_else` is for the wall time."""
        # Where it is neither, another rank has been interrupted.
        error = self.error or (KeyboardInterrupt() if or_else is None else Stopped(or_else))
        self.error = None  # Its traceback leads back here, which would keep the results alive.
        setattr(error, "result", result)
        return error


def new_bar(done: float, note: str) -> Any:
    from tqdm import tqdm

    redraws = "ipykernel" in sys.modules or sys.stderr.isatty()
    return tqdm(
        total=1.0, initial=done, desc=note, leave=False, miniters=0,
        bar_format="{percentage:3.0f}% |{bar:24}| {desc}, {remaining} left",
        mininterval=0.2 if redraws else SECONDS_BETWEEN_BARS_IN_A_LOG,
    )
