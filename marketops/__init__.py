"""An exchange and clearing-house back office for the Brazilian market model."""

from marketops import compat

compat.install(__name__)
