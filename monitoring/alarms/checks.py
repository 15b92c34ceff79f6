"""Every check, by the name that an alarm gives it if it fails. `readings.py` says what a check is."""

from monitoring.alarms import plotting_checks
from monitoring.alarms.readings import Check

CHECKS: dict[str, Check] = {
    "plotting": plotting_checks.plotting,
}
