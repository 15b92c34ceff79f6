"""Whether the station is well."""
