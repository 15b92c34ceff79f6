from django.urls import path

from constants.accounts.roles import Role, allow
from monitoring.logs import api, page

urlpatterns = [
    path("station/logs/", allow(Role.VIEWER)(page.logs), name="logs"),
    path("api/v1/logs/", allow(Role.VIEWER)(api.Logs.as_view())),
    path("api/v1/logs.csv", allow(Role.VIEWER)(api.LogsCsv.as_view())),
    path(
        "api/v1/devices/<slug:slug>/logs/", allow(Role.ADMIN, machines=("device",))(api.DeviceLogs.as_view())
    ),
]
