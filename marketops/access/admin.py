from django.contrib import admin
from django.contrib.auth.models import Group
from django_otp.plugins.otp_totp.models import TOTPDevice

from marketops.access.models import Connection, Participant, User
from marketops.kit.admin import register

register(Participant, Connection, User)

# Roles decide what a user may do, so Django's groups would only mislead.
admin.site.unregister(Group)
# It would show every user's secret.
admin.site.unregister(TOTPDevice)
