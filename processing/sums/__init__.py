"""Rain summed over time, and what is read from a sum: heavy rain, basins' means and the gauge adjustment."""
