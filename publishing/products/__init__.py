"""Further products, for the station and `amagumo process` alike. `kinds.py` lists them."""
