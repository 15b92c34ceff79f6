"""The process log and the error log of every device, in one table."""
