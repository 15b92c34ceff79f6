"""Users, their roles and tokens, and the audit rows."""
