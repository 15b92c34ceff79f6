from django.urls import path

from constants.accounts.roles import Role, allow
from monitoring.board.page import board

urlpatterns = [path("station/", allow(Role.VIEWER)(board), name="board")]
