"""The station's own stored arrays. docs/formats/stored-formats.md has their layouts."""
