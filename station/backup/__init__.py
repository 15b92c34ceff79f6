"""Back-up and restore of a whole station. `container.py` has the file's layout."""
