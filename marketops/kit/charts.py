"""Line and bar charts, drawn on the server as SVG."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from itertools import count
from typing import Any, NamedTuple

from django_stubs_ext import StrOrPromise

WIDTH, HEIGHT = 440, 190
LEFT, RIGHT, TOP, BOTTOM = 54, 16, 10, 22
MARKS = 4
BARS_MAX = 5
Point = tuple[int, int]
STRAIGHT = "L"


class Series(NamedTuple):
    label: StrOrPromise
    style: str  # a CSS class
    points: Sequence[Point]
    # How it goes from one point to the next: "HV" is across and then up or down, "VH" the reverse,
    # and `STRAIGHT` a sloping line.
    steps: str = "HV"


class Guide(NamedTuple):
    """A straight line across the chart, at one value of an axis."""

    label: StrOrPromise
    style: str
    value: int
    is_upright: bool = False


class Axis(NamedTuple):
    name: Callable[[int], str]
    unit: int = 1  # its marks fall on round multiples of this


def draw(
    title: StrOrPromise,
    series: Sequence[Series],
    x: Axis,
    y: Axis,
    guides: Sequence[Guide] = (),
    *,
    from_zero: bool = False,
) -> dict[str, Any]:
    """The context of `kit/chart.html`."""
    points = [point for each in series for point in each.points]
    if not points:
        return {"title": title}
    xs = [*(point[0] for point in points), *(guide.value for guide in guides if guide.is_upright)]
    ys = [
        *(point[1] for point in points),
        *(guide.value for guide in guides if not guide.is_upright),
    ]
    across = _Scale(min(xs), max(xs), x.unit, LEFT, WIDTH - RIGHT)
    up = _Scale(0 if from_zero else min(ys), max(ys), y.unit, HEIGHT - BOTTOM, TOP)
    lines = [
        (
            guide,
            f"M{across(guide.value)} {TOP}V{HEIGHT - BOTTOM}"
            if guide.is_upright
            else f"M{LEFT} {up(guide.value)}H{WIDTH - RIGHT}",
        )
        for guide in guides
    ]
    paths: list[tuple[Guide | Series, str]] = [
        *lines,
        *((each, _path(each, across, up)) for each in series if each.points),
    ]
    return {
        "title": title,
        "box": f"0 0 {WIDTH} {HEIGHT}",
        "grid": "".join(f"M{LEFT} {up(value)}H{WIDTH - RIGHT}" for value in up.marks()),
        "labels": [
            *((str(LEFT - 6), up(value), "y", y.name(value)) for value in up.marks()),
            *((across(value), str(HEIGHT - 6), "x", x.name(value)) for value in across.marks()),
        ],
        "paths": [(drawn.style, path) for drawn, path in paths],
        "legend": {drawn.style: drawn.label for drawn, _path in reversed(paths)},
    }


class _Scale:
    def __init__(self, low: int, high: int, unit: int, start: int, end: int) -> None:
        self.low, self.high = (low, high) if low < high else (low - unit, high + unit)
        self.unit, self.start, self.end = unit, start, end

    def __call__(self, value: int) -> str:
        along = (value - self.low) / (self.high - self.low)
        return f"{self.start + (self.end - self.start) * along:.1f}"

    def marks(self) -> range:
        steps = (self.unit * factor * 10**power for power in count() for factor in (1, 2, 5))
        step = next(step for step in steps if step * MARKS >= self.high - self.low)
        return range(-(-self.low // step) * step, self.high + 1, step)


def _path(series: Series, across: _Scale, up: _Scale) -> str:
    moves = [
        {"H": across(x), "V": up(y), STRAIGHT: f"{across(x)} {up(y)}"} for x, y in series.points
    ]
    steps = "".join(way + move[way] for move in moves for way in series.steps)
    return f"M{moves[0]['H']} {moves[0]['V']}{steps}"


class Bar(NamedTuple):
    label: object
    value: int | Decimal
    url: str
    style: str = ""  # a CSS class


class Bars(NamedTuple):
    """The context of `kit/bars.html`. Negative values grow to the left of a shared zero."""

    title: StrOrPromise
    url: str
    bars: Sequence[Bar]

    def drawn(self) -> list[tuple[Bar, str, str]]:
        """Each bar, with where it starts and how long it is, in hundredths of the width."""
        values = [Decimal(bar.value) for bar in self.bars]
        low, high = min(Decimal(0), *values), max(Decimal(0), *values)
        scale = 100 / (high - low or Decimal(1))
        return [
            (bar, f"{(min(value, Decimal(0)) - low) * scale:.1f}", f"{abs(value) * scale:.1f}")
            for bar, value in zip(self.bars, values, strict=True)
        ]
