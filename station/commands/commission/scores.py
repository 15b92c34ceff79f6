"""`amagumo commission scores`"""

import argparse

from station.commands.commission.output import print_json

SUMMARY = "Score every site's Zh on one day against the gauges and its neighbours."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("day", metavar="DAY", help="a date on the station's clock, such as 2026-08-01")


def run(args: argparse.Namespace) -> int:
    from station import database

    with database.opened():
        from monitoring.commissioning.verification import daily
        from monitoring.commissioning.verification.api import DailyScoreSerializer
        from monitoring.commissioning.verification.models import DailyScore
        from monitoring.devices.maintenance import forms

        daily.score_day(day := forms.day(args.day))
        scores = list(DailyScore.objects.filter(day=day).select_related("site").order_by("site__slug"))
    if args.json:
        print_json({"sites": {each.site.slug: DailyScoreSerializer(each).data for each in scores}})
        return 0
    for each in scores:
        gauges, neighbours = (
            "not enough data" if bias_db is None else f"{bias_db:+.1f} dB"
            for bias_db in (each.gauge_bias_db, each.neighbour_bias_db)
        )
        print(
            f"{each.site}: against gauges {gauges}, "
            f"against neighbours {neighbours}{' (simulated)' * each.simulated}"
        )
    if not scores:
        print(f"The station holds no sweeps of {day}.")
    return 0
