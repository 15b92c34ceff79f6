from django.urls import path

from constants.accounts.roles import Role, allow
from monitoring.devices import api, edit_pages, import_page, pages

viewer, admin = allow(Role.VIEWER), allow(Role.ADMIN)

urlpatterns = [
    path("station/devices/", viewer(pages.devices), name="devices"),
    path("station/devices.csv", viewer(import_page.export), name="export-devices"),
    # Not below devices/, where any word may be a device's id.
    path("station/add-device/", admin(edit_pages.device), name="add-device"),
    path("station/import-devices/", admin(import_page.upload), name="import-devices"),
    path("station/devices/<slug:slug>/", viewer(pages.device), name="device"),
    path("station/devices/<slug:slug>/history/", viewer(pages.past), name="device-history"),
    path("station/devices/<slug:slug>/edit/", admin(edit_pages.device), name="edit-device"),
    path("station/devices/<slug:slug>/remove/", admin(edit_pages.remove), name="remove-device"),
    path("station/devices/<slug:slug>/oids/", admin(edit_pages.probe), name="add-oid"),
    path("station/devices/<slug:slug>/oids/<int:number>/", admin(edit_pages.probe), name="edit-oid"),
    path("api/v1/devices/", viewer(api.Devices.as_view())),
]
