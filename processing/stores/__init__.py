"""The station's own stored arrays. docs/formats/stored-formats.md lists them, and lays out a frame."""
