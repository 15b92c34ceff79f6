"""The protocol by which sweeps reach a station, and the radar's side of it. Plain Python."""
