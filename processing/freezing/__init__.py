"""The height of 0 C: from a weather model, from the radar's own melting layer, or the constant."""
