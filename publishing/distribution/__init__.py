"""Composites out to receivers, and in at a data centre. docs/formats/protocols.md has the protocol."""
