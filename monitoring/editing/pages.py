"""What every page of the constants shares."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.cache import never_cache

from constants.accounts.roles import Role, role_of
from constants.errors import BadInput


def staff_page(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    """Never stored, since an old copy would show values that are not in force. Bad input gets a page."""

    @wraps(view)
    def guarded(request: HttpRequest, **arguments: Any) -> HttpResponse:
        try:
            return view(request, **arguments)
        except BadInput as error:
            return render(request, "station/editing/refused.html", {"cause": str(error)}, status=400)

    return never_cache(guarded)


def may_edit(request: HttpRequest) -> bool:
    return role_of(request).includes(Role.ADMIN)
