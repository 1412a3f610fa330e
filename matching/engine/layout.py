"""The names under which the journal and the snapshots hold a record's fields.

They are written out, so that renaming a field in Python cannot change what is stored.
"""

from collections.abc import Callable, Mapping
from operator import attrgetter
from typing import Any, Generic, TypeVar

T = TypeVar("T")


class Layout(Generic[T]):
    """`names` has a word for each field: its stored name, or `stored:field` if the two differ.

    A new field needs a default, which is what the rows stored before it will get.
    """

    def __init__(self, record: type[T], names: str) -> None:
        words = (word.partition(":") for word in names.split())
        self.fields = {stored: field or stored for stored, _colon, field in words}
        if odd := set(self.fields.values()) ^ set(record.__annotations__):
            raise TypeError(f"{record.__name__} and its layout differ in {', '.join(sorted(odd))}")
        self._values = attrgetter(*self.fields.values())
        # Takes stored names as keywords. Every order is built here, so it does the least it can.
        self.build: Callable[..., T] = record
        if any(stored != field for stored, field in self.fields.items()):
            self.build = lambda **stored: record(**self.by_field(stored))

    def by_field(self, stored: Mapping[str, Any]) -> dict[str, Any]:
        return {self.fields[name]: value for name, value in stored.items()}

    def stored(self, record: T) -> dict[str, Any]:
        """The record as it is stored. Lists and dictionaries are not copied."""
        return dict(zip(self.fields, self._values(record), strict=True))
