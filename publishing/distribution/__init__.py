"""Composites out to receivers, and in at a data centre. docs/distribution.md has the protocol."""
