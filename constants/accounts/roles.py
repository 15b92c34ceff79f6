"""The four roles, and the rule that a route is denied unless it declares one."""

from collections.abc import Callable
from typing import Any, TypeVar

from django.core.exceptions import PermissionDenied
from django.db import models
from django.http import HttpRequest
from django.utils.deprecation import MiddlewareMixin
from django.utils.translation import gettext_lazy as _

View = TypeVar("View")


class Role(models.TextChoices):
    """Each role may do all that those before it may."""

    ANYONE = "anyone", _("anyone")
    MAP = "map", _("map user")
    VIEWER = "viewer", _("viewer")
    ADMIN = "admin", _("administrator")

    def includes(self, other: "Role") -> bool:
        return Role.values.index(self) >= Role.values.index(other)


def role_of(request: HttpRequest) -> Role:
    return Role(getattr(request.user, "role", Role.ANYONE))


def allow(role: Role, *, write: Role | None = None, machines: tuple[str, ...] = ()) -> Callable[[View], View]:
    """Declare the least role that may use a view. Apply it last, in the URL table.

    `write` is the least for any method but GET, HEAD and OPTIONS. `machines` names the narrow tokens, "twin" or
    "device", that may use it too.
    """

    def declare(view: Any) -> Any:
        view.least_role, view.least_role_to_write, view.machines = role, write or role, machines
        return view

    return declare


class RoleMiddleware(MiddlewareMixin):
    def process_view(self, request: HttpRequest, view: Callable[..., Any], *_arguments: object) -> None:
        least = getattr(view, "least_role", None)
        # A public route never looks at the user: that would make its answer vary by cookie.
        if least is None or (least is not Role.ANYONE and not role_of(request).includes(least)):
            raise PermissionDenied
