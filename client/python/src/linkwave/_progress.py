"""A line on standard error that tells how far a long call has come."""

from __future__ import annotations

import sys
import threading
import time

_DELAY_S, _REFRESH_S = 1.0, 0.25


def is_watched() -> bool:
    """Whether standard error leads to a terminal or a notebook."""
    return sys.stderr is not None and (sys.stderr.isatty() or type(sys.stderr).__module__.startswith("ipykernel"))


class Progress:
    """Appears once its block has lasted a second, and is wiped when the block ends."""

    def __init__(self, label: str, shown: bool) -> None:
        self.detail = ""
        self._label = label
        self._shown = shown

    def __enter__(self) -> Progress:
        if self._shown:
            self._ended = threading.Event()
            self._thread = threading.Thread(target=self._draw, daemon=True)
            self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._shown:
            self._ended.set()
            self._thread.join()

    def _draw(self) -> None:
        began, width = time.monotonic(), 0
        while not self._ended.wait(_REFRESH_S if width else _DELAY_S):
            minutes, seconds = divmod(int(time.monotonic() - began), 60)
            line = f"{self._label} [{minutes}:{seconds:02}] {self.detail}"
            width = max(width, len(line))
            print("\r" + line.ljust(width), end="", file=sys.stderr, flush=True)
        if width:
            print("\r" + " " * width + "\r", end="", file=sys.stderr, flush=True)
