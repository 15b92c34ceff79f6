"""Rain as pictures. Nothing here needs Django."""
