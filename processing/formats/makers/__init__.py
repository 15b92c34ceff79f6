"""Other makers' formats, read through xradar. Only the decoder's process imports the readers."""
