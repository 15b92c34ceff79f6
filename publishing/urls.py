"""Anyone may call these routes; `publishing.access` decides which frames they get."""

from django.urls import path

from constants.accounts.roles import Role, allow
from publishing.addresses import PREFIX
from publishing.api.frames import Frames
from publishing.api.pictures import PrivatePicture, PublicPicture
from publishing.api.rain import Rain
from publishing.emergency.view import emergency_page
from publishing.page.view import public_map

anyone = allow(Role.ANYONE)

urlpatterns = [
    path("", anyone(public_map), name="map"),
    path("emergency/", anyone(emergency_page), name="emergency"),
    path("api/v1/frames/", anyone(Frames.as_view()), name="frames"),
    path("api/v1/rain/", anyone(Rain.as_view()), name="rain"),
    *(
        path(f"{PREFIX}{scope}/<slug:series>/<minute>/v<version>/{name}.png", anyone(view.as_view()))
        for scope, view in (("public", PublicPicture), ("private", PrivatePicture))
        for name in ("<area>", "<zoom>/<x>/<y>")
    ),
]
