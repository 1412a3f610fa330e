"""The clearing house: one Django app for each area."""

from marketops import compat

compat.install(__name__)
