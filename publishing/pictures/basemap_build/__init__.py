"""Makes static/basemap from public data. docs/map.md gives the commands; no station runs this."""
