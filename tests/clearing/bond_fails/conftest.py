from tests.support.bond_fails import bought_in, lent, sought  # noqa: F401 - fixtures
from tests.support.bonds import bonds  # noqa: F401 - a fixture
