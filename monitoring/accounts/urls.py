from django.contrib.auth.views import LogoutView
from django.urls import path

from constants.accounts.roles import Role, allow
from monitoring.accounts.own_page import own_page
from monitoring.accounts.sign_in import SignIn
from monitoring.accounts.user_page import user_page
from monitoring.accounts.users_page import users_page

urlpatterns = [
    path("login/", allow(Role.ANYONE)(SignIn.as_view()), name="login"),
    path("logout/", allow(Role.ANYONE)(LogoutView.as_view()), name="logout"),
    path("account/", allow(Role.MAP)(own_page), name="account"),
    path("station/users/", allow(Role.ADMIN)(users_page), name="users"),
    path("station/users/<int:number>/", allow(Role.ADMIN)(user_page), name="user"),
]
