"""The rain API, and the pictures that it points to. docs/map-and-api.md describes both."""
