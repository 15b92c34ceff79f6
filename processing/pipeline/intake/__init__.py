"""The station's side of the senders' connections. Only `bookkeeping.py` uses the database."""
