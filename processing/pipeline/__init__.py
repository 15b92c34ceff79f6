"""The live station: inbox, jobs, the closing of minutes and stored frames."""
