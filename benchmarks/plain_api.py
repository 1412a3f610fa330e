"""An authenticated DRF insert of one row, behind the product's own middleware and web server."""

from marketops.asgi import application  # First, since it sets Django up.

# isort: split
from django.conf import settings
from django.urls import path
from rest_framework.generics import CreateAPIView
from rest_framework.serializers import ModelSerializer

from benchmarks.baseline import Note

__all__ = ["application"]


class NoteSerializer(ModelSerializer):
    class Meta:
        model = Note
        fields = "__all__"


urlpatterns = [path("api/v1/orders/", CreateAPIView.as_view(serializer_class=NoteSerializer))]
settings.ROOT_URLCONF = __name__
