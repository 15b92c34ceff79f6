"""A site's blockage table and clutter map. The constants name each by the hash of its content."""
