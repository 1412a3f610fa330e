"""An authenticated DRF insert of one row, behind the product's own middleware and web server."""

from django.conf import settings
from django.urls import path
from rest_framework.generics import CreateAPIView
from rest_framework.serializers import ModelSerializer

from marketops.wsgi import application

from benchmarks.baseline import Note  # isort: skip - it needs the set-up that `wsgi` does

__all__ = ["application"]


class NoteSerializer(ModelSerializer):
    class Meta:
        model = Note
        fields = "__all__"


urlpatterns = [path("api/v1/orders/", CreateAPIView.as_view(serializer_class=NoteSerializer))]
settings.ROOT_URLCONF = __name__
