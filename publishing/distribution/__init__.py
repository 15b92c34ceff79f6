"""Composites out to receivers, and in at a data centre. docs/running/distribution.md has the protocol."""
