"""Rain gauges and disdrometers, and the files that they come in. docs/gauges.md describes the forms."""
