"""What the home page shows. Each area adds its own figures and lists."""

from collections.abc import Callable
from datetime import datetime

from marketops.access.actors import Actor
from marketops.kit.pages import Figure, Panel

__all__ = ["FIGURES", "PANELS", "Figure"]


# Keyed by their place on the page.
FIGURES: dict[int, Callable[[Actor, datetime], Figure | None]] = {}
PANELS: dict[int, Callable[[Actor, datetime], Panel]] = {}
