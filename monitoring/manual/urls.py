from django.urls import path

from constants.accounts.roles import Role, allow
from monitoring.manual import views

urlpatterns = [
    path("help/", allow(Role.ANYONE)(views.contents), name="manual"),
    path("help/images/<str:name>.png", allow(Role.ANYONE)(views.picture), name="manual-picture"),
    path("help/<path:name>/", allow(Role.ANYONE)(views.page), name="manual-page"),
]
