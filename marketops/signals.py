"""Signals whose receivers run in a declared order, not in the order of their imports."""

from collections.abc import Callable
from math import inf
from typing import Any

from django import dispatch


class Signal(dispatch.Signal):
    """Where it has several receivers, each gives its place: `@receiver(signal, place=10)`.

    Lower places run first. Receivers with none follow, in the order in which they connected.
    """

    def __init__(self) -> None:
        super().__init__()
        # By Django's key for a receiver and its sender.
        self.places: dict[object, float] = {}

    def connect(
        self,
        receiver: Callable[..., Any],
        sender: object | None = None,
        weak: bool = True,
        dispatch_uid: Any = None,
        place: float = inf,
    ) -> None:
        super().connect(receiver, sender, weak, dispatch_uid)
        with self.lock:
            self.places = {key: self.places.get(key, place) for key, *_rest in self.receivers}
            self.receivers.sort(key=lambda entry: self.places[entry[0]])
