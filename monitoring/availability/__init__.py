"""How much of a period each site, each device and the map were there. See docs/admin/availability.md."""
