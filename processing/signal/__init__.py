"""A base station's signal processing: I/Q samples to the eight RAW elements. `chain.py` lists the steps."""
