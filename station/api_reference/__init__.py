"""Makes docs/reference/api.md from the OpenAPI schema and the roles that the routes declare."""
