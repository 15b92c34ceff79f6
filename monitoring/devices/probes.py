"""Adding, changing and removing the OIDs that an administrator wants watched."""

from django.db import transaction
from django.db.models import Q, QuerySet
from django.forms.models import model_to_dict
from django.utils.translation import gettext as _

from constants.accounts import audit
from constants.errors import BadInput
from monitoring.devices import inventory
from monitoring.devices.models import Equipment, Probe

MOST_FOR_A_DEVICE = 100


def of(equipment: Equipment) -> QuerySet[Probe]:
    return Probe.objects.filter(Q(equipment=equipment) | Q(device_kind=equipment.kind))


@transaction.atomic
def save(probe: Probe, equipment: Equipment, *, for_kind: bool, author: str) -> None:
    probe.equipment, probe.device_kind = (None, equipment.kind) if for_kind else (equipment, "")
    others = of(equipment) | Probe.objects.filter(equipment__kind=probe.device_kind)
    if others.exclude(pk=probe.pk).filter(name=probe.name).exists():
        raise BadInput(_("Another OID has that name."))
    if of(equipment).exclude(pk=probe.pk).count() >= MOST_FOR_A_DEVICE:
        raise BadInput(_("A device has at most %(count)d added OIDs.") % {"count": MOST_FOR_A_DEVICE})
    action, stored = "oid.change" if probe.pk else "oid.add", Probe.objects.filter(pk=probe.pk)
    # Values are stored by the id. If they come to mean something else, the old must not pass for the new.
    if not stored.filter(oid=probe.oid, type=probe.type, scale=probe.scale).exists():
        stored.delete()
        probe.pk = None
    probe.save()
    audit.record(author, action, _described(probe))
    inventory.prompt(
        each.slug for each in Equipment.objects.select_related("device") if probe.applies_to(each)
    )


@transaction.atomic
def remove(probe: Probe, *, author: str) -> None:
    audit.record(author, "oid.remove", _described(probe))
    probe.delete()


def _described(probe: Probe) -> str:
    owner = probe.equipment.slug if probe.equipment else f"every {probe.device_kind}"
    fields = model_to_dict(probe, exclude=["id", "equipment", "device_kind"])
    return "; ".join([owner, *(f"{name}: {value!r}" for name, value in fields.items())])
