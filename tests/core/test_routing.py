import pytest
from django.urls import Resolver404, path, re_path, resolve

from marketops.web.routing import ByFirstWord
from tests.support.routes import routes


def view(request):
    raise NotImplementedError


RESOLVER = ByFirstWord(
    [
        path("", view, name="home"),
        path("orders/batch/", view, name="batch"),
        path("<str:kind>/new/", view, name="any new"),
        path("orders/<str:name>/", view, name="order"),
        path("orders.csv", view, name="export"),
        re_path(r"or.ers/$", view, name="expression"),
        path("metrics", view, name="metrics"),
    ]
)


@pytest.mark.parametrize(
    ("address", "name"),
    [
        ("", "home"),
        ("orders/batch/", "batch"),
        ("orders/new/", "any new"),
        ("trades/new/", "any new"),
        ("orders/7/", "order"),
        ("orders.csv", "export"),
        ("orders/", "expression"),
        ("metrics", "metrics"),
    ],
)
def test_the_first_route_that_fits_wins(address, name):
    assert RESOLVER.resolve(address).url_name == name


@pytest.mark.parametrize("address", ["trades/7/", "orders/7/8/", "/", "orders"])
def test_an_address_that_fits_none_is_not_found(address):
    with pytest.raises(Resolver404):
        RESOLVER.resolve(address)


def test_every_route_of_the_product_is_reached_by_its_address():
    plain = [route for route in routes() if "^" not in route.pattern and "(" not in route.pattern]

    assert [resolve(route.address()).route for route in plain] == [each.pattern for each in plain]
