from django.urls import path

from constants.accounts.roles import Role, allow
from monitoring.commissioning import mask_editor, pages, table_file

viewer, admin, staff = allow(Role.VIEWER), allow(Role.ADMIN), allow(Role.VIEWER, write=Role.ADMIN)
CHECKLIST = "station/sites/<slug:slug>/commissioning/"
RESULT = f"{CHECKLIST}<slug:step>/<int:number>/"

urlpatterns = [
    path(CHECKLIST, viewer(pages.checklist), name="commissioning"),
    path(f"{CHECKLIST}<slug:step>/", staff(pages.step_page), name="commissioning-step"),
    path("station/sites/<slug:slug>/masks/", admin(mask_editor.editor), name="commissioning-masks"),
    path("station/tables/<slug:digest>.table.gz", viewer(table_file.download), name="table"),
    path(RESULT, staff(pages.step_page), name="commissioning-step"),
    path(f"{RESULT}propose/", admin(pages.propose), name="commissioning-propose"),
]
