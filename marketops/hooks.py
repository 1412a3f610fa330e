"""How an app lets the apps above it take part in its work, without importing them.

Its `hooks` module declares signals, and lists of functions that give it answers. The apps above
join them in their `handlers` modules, which are loaded in the order of `INSTALLED_APPS`. Handlers
run in that order, inside the caller's transaction, and refuse by raising a problem.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Generic, ParamSpec

from django import dispatch

P = ParamSpec("P")


class Signal(dispatch.Signal, Generic[P]):
    """Decorates an empty function, whose keywords mypy then checks in senders and receivers."""

    def __init__(self, signature: Callable[P, None]) -> None:
        super().__init__()
        self.__doc__ = signature.__doc__

    if TYPE_CHECKING:

        def connect(self, receiver: Callable[P, None], sender: object = None) -> None: ...  # type: ignore[override]
        def send(self, sender: object, *args: P.args, **kwargs: P.kwargs) -> Any: ...
