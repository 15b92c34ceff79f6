"""River basins: their pages and API."""
