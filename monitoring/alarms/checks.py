"""Every check, by the name that an alarm gives it if it fails. `readings.py` says what a check is."""

from monitoring.alarms import (
    arrival_checks,
    constants_checks,
    model_checks,
    plotting_checks,
    rain_checks,
    service_checks,
    station_checks,
    storage_checks,
)
from monitoring.alarms.readings import Check
from monitoring.console import checks as radar_checks
from monitoring.devices import checks as device_checks
from monitoring.distribution import checks as distribution_checks
from monitoring.logs import checks as log_checks
from monitoring.maintenance import checks as maintenance_checks
from monitoring.page_watch import checks as page_checks
from monitoring.senders import checks as sender_checks
from monitoring.verification import checks as score_checks

CHECKS: dict[str, Check] = {
    "disk": station_checks.disk,
    "storage": storage_checks.storage,
    "loops": station_checks.loops,
    "jobs": station_checks.jobs,
    "lost_workers": service_checks.lost_workers,
    "services": service_checks.services,
    "refused_files": station_checks.refused_files,
    "weather_model": model_checks.weather_model,
    "senders": sender_checks.senders,
    "announcements": station_checks.announcements,
    "freshness": arrival_checks.freshness,
    "push_out": constants_checks.push_out,
    "twin": constants_checks.twin,
    "devices": device_checks.devices,
    "radars": radar_checks.check,
    "plotting": plotting_checks.plotting,
    "sums": rain_checks.sums,
    "heavy_rain": rain_checks.heavy_rain,
    "basins": rain_checks.basins,
    "distribution": distribution_checks.links,
    "data_centre": distribution_checks.data_centre,
    "logs": log_checks.flood,
    "public_page": page_checks.public_page,
    "maintenance": maintenance_checks.overdue,
    "drift": score_checks.drift,
}
