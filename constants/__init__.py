"""What can be set, and by whom: declarations, sites and revisions."""
