"""Which site a sweep belongs to, and which minutes it serves. The station and `process` share this."""
