"""The servers of `deploy/`, run on one machine."""
