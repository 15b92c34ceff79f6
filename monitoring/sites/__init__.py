"""Each radar as the station sees it: its arrivals, its sweeps, and its stops."""
