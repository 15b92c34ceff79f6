"""The public map's page. Its scripts are in static/map."""
