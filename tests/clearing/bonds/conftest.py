from tests.support.bonds import bonds, chain  # noqa: F401 - fixtures
