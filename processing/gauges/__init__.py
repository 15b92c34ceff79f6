"""Rain gauges and disdrometers, and the files that they come in. docs/admin/gauges.md describes the forms."""
