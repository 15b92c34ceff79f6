"""The rain API, and the pictures that it points to. docs/rain/api.md describes both."""
