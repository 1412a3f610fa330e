from collections.abc import Iterator
from datetime import date, datetime, timedelta
from itertools import count, islice

from marketops.client import Client


class Clock:
    """The market's. It stands still until it is moved, and a move returns once all due has run."""

    def __init__(self, house: Client) -> None:
        self._house = house

    @property
    def now(self) -> datetime:
        return datetime.fromisoformat(self._house.get("clock/")["now"])

    def advance(self, *, hours: int = 0, minutes: int = 0, seconds: int = 0) -> datetime:
        return self._move(self.now + timedelta(hours=hours, minutes=minutes, seconds=seconds))

    def go_to(self, time: str, *, business_days: int = 0) -> datetime:
        """To a time of day in São Paulo, such as "16:00", today or so many sessions later."""
        day = self.now.date()
        if business_days:
            day = next(islice(self._sessions_after(day), business_days - 1, None))
        return self._move(f"{day}T{time}")

    def _sessions_after(self, today: date) -> Iterator[date]:
        for year in count(today.year):
            texts = self._house.get(f"calendars/exchange/{year}/")["business_days"]
            yield from (day for day in map(date.fromisoformat, texts) if day > today)

    def _move(self, instant: datetime | str) -> datetime:
        return datetime.fromisoformat(self._house.put("clock/", now=instant)["now"])
