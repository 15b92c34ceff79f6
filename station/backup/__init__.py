"""Back-up and restore of a whole station. docs/formats/stored-formats.md has the layout."""
