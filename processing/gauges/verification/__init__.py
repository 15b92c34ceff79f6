"""Radar against gauges and against its neighbours. Plain Python; docs/admin/gauges.md is its manual."""
