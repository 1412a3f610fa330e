from matching.bovespa import rulebook
from matching.bovespa.services import corrections, investors

__all__ = ["corrections", "investors", "rulebook"]
