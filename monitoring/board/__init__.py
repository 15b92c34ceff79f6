"""The board: the whole station on one screen."""
