"""Products of all the elevations of a site together, and of its RHI scans."""
