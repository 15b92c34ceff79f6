"""Readers and writers of radar files and of the station's own stored arrays."""
