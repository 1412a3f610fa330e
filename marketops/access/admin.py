from django.contrib import admin
from django.contrib.auth.models import Group
from django_otp.plugins.otp_totp.models import TOTPDevice

from marketops.kit.admin import register_app

register_app("access")

# Roles decide what a user may do, so Django's groups would only mislead.
admin.site.unregister(Group)
# Its admin page would show every user's second-factor secret.
admin.site.unregister(TOTPDevice)
