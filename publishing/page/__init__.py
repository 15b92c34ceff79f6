"""The public and the members' map. Their scripts are in static/map."""
