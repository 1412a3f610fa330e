import pytest


@pytest.fixture(autouse=True)
def database(django_db_setup, django_db_blocker):
    """Not `db`: each sandbox has a transaction of its own, with a vacuum after it."""
    with django_db_blocker.unblock():
        yield
