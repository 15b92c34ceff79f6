"""Back-up and restore of a whole station. docs/stored-formats.md has the layout."""
