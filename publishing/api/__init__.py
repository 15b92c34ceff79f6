"""The rain API, and the pictures that it points to. docs/api.md describes both."""
