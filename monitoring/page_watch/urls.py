from django.urls import path

from constants.accounts.roles import Role, allow
from monitoring.page_watch import page

urlpatterns = [path("station/page-watch/", allow(Role.VIEWER)(page.page_watch), name="page-watch")]
