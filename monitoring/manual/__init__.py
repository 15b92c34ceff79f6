"""The manual in `docs/`, served under /help/, so that a station needs no internet to explain itself."""
