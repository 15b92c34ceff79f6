"""The composite: many sweeps onto one 250 m grid."""
