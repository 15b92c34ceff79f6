"""What the public sees: pictures, tiles, the map and the rain API."""
