"""What differs between venues inside a book."""

from matching.engine.profiles.b3 import Profile
from matching.engine.profiles.bee4 import Bee4Profile
from matching.engine.profiles.bovespa import BovespaProfile
from matching.engine.profiles.fx import FxProfile
from matching.engine.profiles.large_lots import BlockProfile, MidpointProfile
from matching.engine.profiles.strategy import StrategyProfile

PROFILES = {
    "b3": Profile(),
    "bee4": Bee4Profile(),
    "bovespa": BovespaProfile(),
    "strategy": StrategyProfile(),
    "fx": FxProfile(),
    "midpoint": MidpointProfile(),
    "block": BlockProfile(),
}
