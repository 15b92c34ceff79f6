"""Primary processing: one sweep's moments to its rain rate."""
