"""The fault drill and the soak, on real PostgreSQL, Redis, prefork workers and beat."""
